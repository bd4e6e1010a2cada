package io.entropycore.boundary;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The direct calls in an unoptimised library, by mangled name, from objdump. Calls through a pointer, a virtual function
 * or a {@code std::function} are not seen.
 */
final class CallGraph {
    private static final Pattern CALL = Pattern.compile("\\s(?:callq?|jmpq?|bl?)\\s[^<]*<([^>+@]+)");
    // The runtime's ways to throw and to abort take locks of their own.
    private static final Pattern FAILURE = Pattern.compile("^(?:__cxa_|_Unwind_|__assert|_ZSt9terminate)|__throw_");

    private final Map<String, Set<String>> callees = new HashMap<>();

    CallGraph(Path library) throws IOException, InterruptedException {
        Process objdump = new ProcessBuilder("objdump", "-d", "--no-show-raw-insn", "-j", ".text", library.toString())
                .redirectErrorStream(true)
                .start();
        try (BufferedReader lines = objdump.inputReader()) {
            Set<String> current = new TreeSet<>();
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.endsWith(">:")) {
                    String function = line.substring(line.indexOf('<') + 1, line.length() - 2);
                    current = callees.computeIfAbsent(function, _ -> new TreeSet<>());
                } else if (line.endsWith(">")) {
                    Matcher call = CALL.matcher(line);
                    if (call.find() && !FAILURE.matcher(call.group(1)).find()) {
                        current.add(call.group(1));
                    }
                }
            }
        }
        if (objdump.waitFor() != 0) {
            throw new IOException("objdump cannot read " + library);
        }
    }

    /** Returns a shortest chain of calls from a function to one whose name has a match for {@code goal}. */
    Optional<List<String>> path(String from, Pattern goal) {
        if (!callees.containsKey(from)) {
            throw new IllegalArgumentException("the library has no " + from);
        }
        Map<String, String> callers = new HashMap<>();
        Deque<String> waiting = new ArrayDeque<>(List.of(from));
        for (String function = waiting.poll(); function != null; function = waiting.poll()) {
            if (goal.matcher(function).find()) {
                Deque<String> path = new ArrayDeque<>();
                for (String link = function; link != null; link = callers.get(link)) {
                    path.push(link);
                }
                return Optional.of(List.copyOf(path));
            }
            for (String callee : callees.getOrDefault(function, Set.of())) {
                if (!callee.equals(from) && callers.putIfAbsent(callee, function) == null) {
                    waiting.add(callee);
                }
            }
        }
        return Optional.empty();
    }
}
