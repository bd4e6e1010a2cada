package io.entropycore.parity;

import static io.entropycore.parity.Results.OK;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.io.FileError;
import io.entropycore.io.FileHandle;
import io.entropycore.io.FileMetadata;
import io.entropycore.io.FileOpStatus;
import io.entropycore.io.FileOperationHandle;
import io.entropycore.io.FileStream;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.io.WriteBatch;
import io.entropycore.io.WriteOptions;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The verbs of the file scenarios, in a scratch folder and through the public API. */
final class FileInterpreter implements Interpreter {
    /** What follows the status of an operation that has not failed. */
    private enum Payload implements Function<FileOperationHandle, String> {
        NOTHING,
        BYTES,
        COUNT;

        @Override
        public String apply(FileOperationHandle op) {
            return switch (this) {
                case NOTHING -> "";
                case BYTES -> ByteStrings.print(op.contentsBytes());
                case COUNT -> Long.toString(op.bytesWritten());
            };
        }
    }

    private final Path scratch;
    private final WorkContractGroup group = new WorkContractGroup(64, "files");
    private VirtualFileSystem files = new VirtualFileSystem(group);
    private @Nullable FileStream stream;
    private @Nullable WriteBatch batch;

    FileInterpreter() throws IOException {
        scratch = Files.createTempDirectory("parity");
    }

    @Override
    public String run(Step raw) throws Exception {
        FileStep step = FileStep.of(raw);
        return switch (raw.verb()) {
            case "put", "mkdir", "symlink" -> prepare(step);
            case "cat" ->
                Files.isRegularFile(path(step, 0)) ? ByteStrings.print(Files.readAllBytes(path(step, 0))) : "none";
            case "tree" -> tree();
            case "config" -> configure(step);
            case "readAll" -> outcome(step, file(step).readAll(), Payload.BYTES);
            case "readRange" -> outcome(step, file(step).readRange(step.number(1), step.number(2)), Payload.BYTES);
            case "readLine" -> outcome(step, file(step).readLine(step.number(1)), Payload.BYTES);
            case "readLineBinary" ->
                outcome(step, file(step).readLineBinary(step.number(1), (byte) step.number(2)), Payload.BYTES);
            case "writeText" ->
                write(
                        step,
                        () -> file(step).writeAll(step.text(1)),
                        w -> file(step).writeAll(step.text(1), w));
            case "writeBytes" ->
                write(
                        step,
                        () -> file(step).writeAll(step.bytes(1)),
                        w -> file(step).writeAll(step.bytes(1), w));
            case "writeRange" ->
                write(
                        step,
                        () -> file(step).writeRange(step.number(1), step.bytes(2)),
                        w -> file(step).writeRange(step.number(1), step.bytes(2), w));
            case "writeLine" ->
                write(
                        step,
                        () -> file(step).writeLine(step.number(1), step.text(2)),
                        w -> file(step).writeLine(step.number(1), step.text(2), w));
            case "createEmpty" -> outcome(step, file(step).createEmpty(), Payload.NOTHING);
            case "remove" -> outcome(step, file(step).remove(), Payload.NOTHING);
            case "metadata" -> nameParts(file(step).metadata());
            case "sameKey" -> sameKey(file(step), files.createFileHandle(path(step, 1)));
            case "stat" ->
                outcome(
                        step,
                        files.getMetadata(path(step, 0)),
                        op -> stat(op.metadata().orElseThrow()));
            case "copy" ->
                outcome(step, files.copyFile(path(step, 0), path(step, 1), step.copyOptions()), Payload.COUNT);
            case "move" ->
                outcome(
                        step,
                        files.moveFile(path(step, 0), path(step, 1), step.isOn("overwriteExisting")),
                        Payload.COUNT);
            case "open", "read", "write", "seek", "tell", "eof", "flush", "close" -> useStream(step);
            case "batch" -> Results.ok(() -> batch = files.createWriteBatch(path(step, 0)));
            case "edit" -> edit(step, requireNonNull(batch)).isEmpty() ? "empty" : "pending";
            case "preview" -> outcome(step, requireNonNull(batch).preview(), Payload.BYTES);
            case "commit" -> write(step, requireNonNull(batch)::commit, batch::commit);
            case "dirCreate" ->
                outcome(step, files.createDirectoryHandle(path(step, 0)).create(), Payload.NOTHING);
            case "dirRemove" ->
                outcome(
                        step,
                        files.createDirectoryHandle(path(step, 0)).remove(step.isOn("recursive")),
                        Payload.NOTHING);
            case "list" ->
                outcome(
                        step,
                        files.createDirectoryHandle(path(step, 0)).list(step.listOptions()),
                        op -> entries(op, step.options().containsKey("sortBy")));
            default -> throw raw.unknown();
        };
    }

    @Override
    public void close() {
        files.close();
        group.close();
        try {
            closeStream();
            for (Path path : everything().sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(path);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Path path(FileStep step, int index) {
        return scratch.resolve(step.text(index));
    }

    private FileHandle file(FileStep step) {
        return files.createFileHandle(path(step, 0));
    }

    private String relative(Path path) {
        return scratch.relativize(path).toString().replace(File.separatorChar, '/');
    }

    private String prepare(FileStep step) throws IOException {
        Path path = path(step, 0);
        Files.createDirectories(requireNonNull(path.getParent()));
        switch (step.positional().verb()) {
            case "put" -> Files.write(path, step.bytes(1));
            case "mkdir" -> Files.createDirectories(path);
            default -> Files.createSymbolicLink(path, path(step, 1));
        }
        return OK;
    }

    private Stream<Path> everything() throws IOException {
        try (Stream<Path> paths = Files.walk(scratch)) {
            return paths.toList().stream();
        }
    }

    private String tree() throws IOException {
        String all = everything()
                .skip(1)
                .map(path -> relative(path) + (Files.isSymbolicLink(path) ? "@" : Files.isDirectory(path) ? "/" : ""))
                .map(ByteStrings::print)
                .sorted()
                .collect(joining(" "));
        return all.isEmpty() ? "none" : all;
    }

    private String configure(FileStep step) {
        VirtualFileSystem.Builder builder = VirtualFileSystem.builder(group);
        for (String key : step.options().keySet()) {
            switch (key) {
                case "defaultCreateParentDirs" -> builder.defaultCreateParentDirs(step.isOn(key));
                case "serializeWritesPerPath" -> builder.serializeWritesPerPath(step.isOn(key));
                default -> throw step.unknown(key);
            }
        }
        files.close();
        files = builder.build();
        return OK;
    }

    private static String write(
            FileStep step, Supplier<FileOperationHandle> plain, Function<WriteOptions, FileOperationHandle> withOptions)
            throws InterruptedException {
        return outcome(step, step.writeOptions().map(withOptions).orElseGet(plain), Payload.COUNT);
    }

    private static String outcome(FileStep step, FileOperationHandle op, Function<FileOperationHandle, String> payload)
            throws InterruptedException {
        FileOpStatus status = op.await();
        if (status != FileOpStatus.FAILED) {
            return (Results.format(status) + " " + payload.apply(op)).strip();
        }
        FileError code = op.errorInfo().orElseThrow().code();
        return step.anyError() ? "Failed" : "Failed " + (code == FileError.IO_ERROR ? "IOError" : Results.format(code));
    }

    private String nameParts(FileHandle.Metadata metadata) {
        return Stream.of(relative(metadata.directory()), metadata.filename(), metadata.extension())
                .map(ByteStrings::print)
                .collect(joining(" "));
    }

    private static String sameKey(FileHandle one, FileHandle other) {
        boolean same = one.normalizedKey().equals(other.normalizedKey());
        return same == one.equals(other) ? String.valueOf(same) : "inconsistent";
    }

    private static String stat(FileMetadata metadata) {
        return (metadata.exists() ? sizeOrDir(metadata) : "none") + (metadata.isSymlink() ? " link" : "");
    }

    private static String sizeOrDir(FileMetadata metadata) {
        return metadata.isDirectory() ? "dir" : Long.toString(metadata.size());
    }

    private String entries(FileOperationHandle listing, boolean keepOrder) {
        Stream<String> tokens = listing.directoryEntries().stream()
                .map(entry -> ByteStrings.print(relative(entry.fullPath())) + ":" + sizeOrDir(entry.metadata()));
        return (keepOrder ? tokens : tokens.sorted()).collect(joining(" "));
    }

    private static WriteBatch edit(FileStep step, WriteBatch batch) {
        int count = step.positional().args().size();
        return switch (step.text(0)) {
            case "writeLine" -> batch.writeLine(step.number(1), step.text(2));
            case "insertLine" -> batch.insertLine(step.number(1), step.text(2));
            case "deleteLine" -> batch.deleteLine(step.number(1));
            case "appendLine" -> batch.appendLine(step.text(1));
            case "writeLines" -> {
                Map<Long, String> lines = new HashMap<>();
                for (int i = 1; i < count; i += 2) {
                    lines.put(step.number(i), step.text(i + 1));
                }
                yield batch.writeLines(lines);
            }
            case "insertLines" ->
                batch.insertLines(
                        step.number(1),
                        IntStream.range(2, count).mapToObj(step::text).toList());
            case "deleteRange" -> batch.deleteRange(step.number(1), step.number(2));
            case "replaceAll" -> batch.replaceAll(step.text(1));
            case "clear" -> batch.clear();
            case "reset" -> batch.reset();
            default -> throw step.unknown(step.text(0));
        };
    }

    private String useStream(FileStep step) {
        try {
            if ("open".equals(step.positional().verb())) {
                closeStream();
                stream = open(step);
                return OK;
            }
            return stream == null ? "error" : call(step, stream);
        } catch (IOException | NonReadableChannelException | NonWritableChannelException _) {
            return "error";
        }
    }

    private FileStream open(FileStep step) throws IOException {
        String size = step.options().get("bufferSize");
        return switch (step.text(1)) {
            case "read" -> file(step).openReadStream();
            case "write" -> file(step).openWriteStream(false);
            case "append" -> file(step).openWriteStream(true);
            case "readWrite" -> file(step).openReadWriteStream();
            case "buffered" ->
                size == null ? file(step).openBufferedStream() : file(step).openBufferedStream(Integer.parseInt(size));
            default -> throw step.unknown(step.text(1));
        };
    }

    private static String call(FileStep step, FileStream stream) throws IOException {
        switch (step.positional().verb()) {
            case "read" -> {
                ByteBuffer buffer = ByteBuffer.allocate(step.positional().intArg(0));
                int count = Math.max(0, stream.read(buffer));
                return ByteStrings.print(Arrays.copyOf(buffer.array(), count));
            }
            case "write" -> {
                return Integer.toString(stream.write(ByteBuffer.wrap(step.bytes(0))));
            }
            case "tell" -> {
                return Long.toString(stream.position());
            }
            case "eof" -> {
                return Boolean.toString(stream.eof());
            }
            case "seek" ->
                stream.seek(
                        step.number(0), FileStream.Origin.valueOf(step.text(1).toUpperCase(Locale.ROOT)));
            case "flush" -> stream.flush();
            default -> stream.close();
        }
        return OK;
    }

    private void closeStream() throws IOException {
        if (stream != null) {
            stream.close();
            stream = null;
        }
    }
}
