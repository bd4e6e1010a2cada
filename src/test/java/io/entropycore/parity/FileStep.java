package io.entropycore.parity;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.entropycore.io.CopyOptions;
import io.entropycore.io.ListDirectoryOptions;
import io.entropycore.io.WriteOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A step of a file scenario, with its {@code key=value} options set apart from its positional arguments. */
record FileStep(Step positional, Map<String, String> options, boolean anyError) {
    static FileStep of(Step step) {
        List<String> args = new ArrayList<>();
        Map<String, String> options = new HashMap<>();
        for (String token : step.args()) {
            int equals = token.startsWith("\"") ? -1 : token.indexOf('=');
            if (equals < 0) {
                args.add(token);
            } else {
                options.put(token.substring(0, equals), token.substring(equals + 1));
            }
        }
        boolean anyError = Boolean.parseBoolean(options.remove("anyError"));
        return new FileStep(new Step(step.verb(), args), options, anyError);
    }

    long number(int index) {
        return positional.longArg(index);
    }

    byte[] bytes(int index) {
        return ByteStrings.parse(positional.arg(index));
    }

    String text(int index) {
        return new String(bytes(index), UTF_8);
    }

    boolean isOn(String option) {
        return Boolean.parseBoolean(options.get(option));
    }

    /** Nothing if the step has no option, and so calls the overload that takes none. */
    Optional<WriteOptions> writeOptions() {
        WriteOptions.Builder builder = WriteOptions.builder();
        options.forEach((key, value) -> {
            switch (key) {
                case "offset" -> builder.offset(Long.parseLong(value));
                case "append" -> builder.append(isOn(key));
                case "createIfMissing" -> builder.createIfMissing(isOn(key));
                case "truncate" -> builder.truncate(isOn(key));
                case "createParentDirs" -> builder.createParentDirs(isOn(key));
                case "ensureFinalNewline" -> builder.ensureFinalNewline(isOn(key));
                case "fsync" -> builder.fsync(isOn(key));
                case "useLockFile" -> builder.useLockFile(isOn(key));
                case "lockTimeout" -> builder.lockTimeout(Duration.ofMillis(Long.parseLong(value)));
                case "lockSuffix" -> builder.lockSuffix(value);
                default -> throw unknown(key);
            }
        });
        return options.isEmpty() ? Optional.empty() : Optional.of(builder.build());
    }

    CopyOptions copyOptions() {
        CopyOptions.Builder builder = CopyOptions.builder();
        for (String key : options.keySet()) {
            switch (key) {
                case "overwriteExisting" -> builder.overwriteExisting(isOn(key));
                case "preserveAttributes" -> builder.preserveAttributes(isOn(key));
                case "useReflink" -> builder.useReflink(isOn(key));
                default -> throw unknown(key);
            }
        }
        return builder.build();
    }

    ListDirectoryOptions listOptions() {
        ListDirectoryOptions.Builder builder = ListDirectoryOptions.builder();
        options.forEach((key, value) -> {
            switch (key) {
                case "recursive" -> builder.recursive(isOn(key));
                case "followSymlinks" -> builder.followSymlinks(isOn(key));
                case "includeHidden" -> builder.includeHidden(isOn(key));
                case "maxDepth" -> builder.maxDepth(Long.parseLong(value));
                case "maxResults" -> builder.maxResults(Long.parseLong(value));
                case "globPattern" -> builder.globPattern(value);
                case "minSize" -> builder.filter(entry -> entry.metadata().size() >= Long.parseLong(value));
                case "sortBy" ->
                    builder.sortBy(
                            switch (value) {
                                case "ByName" -> ListDirectoryOptions.SortOrder.BY_NAME;
                                case "BySize" -> ListDirectoryOptions.SortOrder.BY_SIZE;
                                default -> throw unknown(value);
                            });
                default -> throw unknown(key);
            }
        });
        return builder.build();
    }

    MalformedStepException unknown(String word) {
        return new MalformedStepException("unknown word " + word + " in: " + positional);
    }
}
