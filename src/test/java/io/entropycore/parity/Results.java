package io.entropycore.parity;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** Prints values as the core scenario files do. */
final class Results {
    static final String OK = "ok";
    static final String NOTHING = "-";

    private Results() {}

    /** Lists are joined by spaces, empty things are {@code -}, and {@code NOT_FOUND} is {@code NotFound}. */
    static String format(Object value) {
        return switch (value) {
            case Optional<?> optional -> optional.map(Results::format).orElse(NOTHING);
            case Collection<?> items ->
                items.isEmpty() ? NOTHING : items.stream().map(Results::format).collect(Collectors.joining(" "));
            case Enum<?> constant ->
                Arrays.stream(constant.name().split("_"))
                        .map(word -> word.charAt(0) + word.substring(1).toLowerCase(Locale.ROOT))
                        .collect(Collectors.joining());
            default -> value.toString();
        };
    }

    static List<String> sorted(Collection<String> items) {
        return items.stream().sorted().toList();
    }

    /** Runs an action that has no result of its own. */
    static String ok(Action action) throws Exception {
        action.run();
        return OK;
    }

    /** A call without a result. */
    interface Action {
        void run() throws Exception;
    }
}
