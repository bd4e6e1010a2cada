package io.entropycore.boundary;

import static java.util.stream.Collectors.toCollection;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The C entry points, as the sources of both languages show them. Their names lack the prefix {@code entropy_}. */
final class EntryPoints {
    private static final Pattern COMMENT = Pattern.compile("(?s)/\\*.*?\\*/|//[^\n]*");
    private static final Pattern DECLARATION = Pattern.compile("ENTROPY_API [^;(#]*\\bentropy_(\\w+)\\(");
    private static final Pattern DEFINITION = Pattern.compile("(?ms)^\\w[^\n(;=]*?\\b(\\w+)\\([^;{]*\\{\n(.*?)^}");
    private static final Pattern CALL = Pattern.compile("\\b(\\w+)\\(");
    private static final Pattern MENTION = Pattern.compile("\\bentropy_([a-z0-9_]+)");
    private static final Pattern CRITICAL_HANDLE = Pattern.compile("[cC]ritical\\(\\s*[\\w.]*entropy_(\\w+)\\$address");
    private static final Pattern CRITICAL_CALL = Pattern.compile("\\bcallCritical\\(\\s*(\\w+),");

    final Set<String> declared = new TreeSet<>();
    final Set<String> declaredForJavaAlone = new TreeSet<>();
    final Set<String> calledByJava = new TreeSet<>();
    final Set<String> critical = new TreeSet<>();
    private final Map<String, String> bodies = new HashMap<>();

    EntryPoints() throws IOException {
        for (String header : sourcesUnder("native/include/entropy")) {
            declared.addAll(findAll(DECLARATION, header));
        }
        for (String header : sourcesUnder("native/include/entropy/host")) {
            declaredForJavaAlone.addAll(findAll(DECLARATION, header));
        }
        sourcesUnder("native/src/capi").forEach(this::readDefinitions);
        sourcesUnder("src/main/java").forEach(this::readCalls);
        calledByJava.retainAll(declared);
    }

    Set<String> defined() {
        return new TreeSet<>(bodies.keySet());
    }

    /** Returns those that Java calls whose body, with the helpers of its file, has no match for the expression. */
    Set<String> calledWithout(String regex) {
        Pattern pattern = Pattern.compile(regex);
        return calledByJava.stream()
                .filter(name -> !pattern.matcher(bodies.getOrDefault(name, "")).find())
                .collect(toCollection(TreeSet::new));
    }

    private void readDefinitions(String source) {
        Map<String, String> functions = new HashMap<>();
        DEFINITION.matcher(source).results().forEach(found -> functions.putIfAbsent(found.group(1), found.group(2)));
        functions.forEach((name, body) -> {
            if (name.startsWith("entropy_")) {
                StringBuilder withHelpers = new StringBuilder(body);
                for (String callee : findAll(CALL, body)) {
                    withHelpers.append(callee.startsWith("entropy_") ? "" : functions.getOrDefault(callee, ""));
                }
                bodies.put(name.substring("entropy_".length()), withHelpers.toString());
            }
        });
    }

    private void readCalls(String source) {
        calledByJava.addAll(findAll(MENTION, source));
        critical.addAll(findAll(CRITICAL_HANDLE, source));
        for (String variable : findAll(CRITICAL_CALL, source)) {
            Matcher address = Pattern.compile("\\b" + variable + " =[^;]*?entropy_([a-z0-9_]+)")
                    .matcher(source);
            critical.add(address.find() ? address.group(1) : "whatever " + variable + " stands for");
        }
    }

    private static List<String> findAll(Pattern pattern, String text) {
        return pattern.matcher(text).results().map(found -> found.group(1)).toList();
    }

    private static List<String> sourcesUnder(String directory) throws IOException {
        List<String> sources = new ArrayList<>();
        try (Stream<Path> paths = Files.walk(Path.of(directory))) {
            for (Path path : paths.filter(Files::isRegularFile).toList()) {
                sources.add(COMMENT.matcher(Files.readString(path).replace("\r\n", "\n"))
                        .replaceAll(""));
            }
        }
        return sources;
    }
}
