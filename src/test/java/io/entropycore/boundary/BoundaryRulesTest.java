package io.entropycore.boundary;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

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
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Every C entry point that Java calls follows the rules of docs/architecture.md, or is listed with its reason. */
class BoundaryRulesTest {
    private static final Path LISTS = Path.of("src/test/resources/boundary/entry-points.txt");
    private static final Pattern HEADING = Pattern.compile("\\[([a-z-]+)] \\S.*");
    private static final Pattern UPCALL = Pattern.compile("12HostCallbackcl"); // HostCallback::operator()
    private static final Pattern BLOCKING =
            Pattern.compile("^(?:pthread_mutex_lock|pthread_cond_\\w*wait|nanosleep|sched_yield|syscall|poll)$");

    private static final Map<String, Set<String>> lists = new HashMap<>();
    private static EntryPoints entryPoints;

    @BeforeAll
    static void read() throws IOException {
        entryPoints = new EntryPoints();
        Set<String> current = Set.of();
        for (String line : Files.readAllLines(LISTS)) {
            Matcher heading = HEADING.matcher(line);
            if (heading.matches()) {
                current = lists.computeIfAbsent(heading.group(1), _ -> new TreeSet<>());
            } else if (!line.isBlank() && !line.startsWith("#")) {
                current.addAll(List.of(line.strip().split(" +")));
            }
        }
    }

    @Test
    void everyDeclaredEntryPointIsFound() {
        assertFalse(entryPoints.declaredForJavaAlone.isEmpty());
        assertEquals(Set.of(), without(entryPoints.declared, entryPoints.defined()), "no definition was found");
        assertEquals(Set.of(), without(entryPoints.defined(), entryPoints.declared), "no declaration was found");
    }

    @Test
    void javaCallsEveryHostFunction() {
        assertEquals(Set.of(), without(entryPoints.declaredForJavaAlone, entryPoints.calledByJava), "dead code");
    }

    @Test
    void eachClearsTheVectorStateOrSaysWhyNot() {
        assertListed(
                entryPoints.calledWithout("\\b(guarded\\w*|clearVectorState)\\("),
                "call neither guarded() nor clearVectorState()",
                "keeps-vector-state");
    }

    @Test
    void eachChecksTheStackOrSaysWhyNot() {
        assertListed(
                entryPoints.calledWithout("\\b(guardedWithCallbacks|hasStackForHost)\\("),
                "do not check the stack",
                "calls-back",
                "seems-to-call-back",
                "never-calls-back");
    }

    @Test
    void criticalOnesAreListedAndDoNotCallBack() {
        assertListed(entryPoints.critical, "are critical", "critical");
        Set<String> harmless = without(entryPoints.calledWithout("\\bguardedWithCallbacks\\("), listed("calls-back"));
        assertEquals(Set.of(), without(entryPoints.critical, harmless), "critical, and may call back");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    @EnabledIfSystemProperty(named = "test.nativeBuild", matches = ".*/Debug", disabledReason = "calls are inlined")
    void theCompiledCallsBearTheListsOut() throws Exception {
        CallGraph graph = new CallGraph(Path.of(System.getProperty("test.nativeBuild"), "shared/libentropy_core.so"));
        assertTrue(graph.path("entropy_workers_wake", UPCALL).isPresent(), "waking a worker is an upcall");
        assertTrue(graph.path("entropy_timers_withdraw", BLOCKING).isPresent(), "waiting for a lock blocks");

        Set<String> silent = listed("never-calls-back");
        silent.addAll(without(entryPoints.critical, listed("seems-to-call-back")));
        assertEquals(List.of(), paths(graph, silent, UPCALL), "these lead to an upcall");
        Set<String> brief = without(entryPoints.critical, listed("seems-to-block"));
        assertEquals(List.of(), paths(graph, brief, BLOCKING), "these are critical, and can block");
    }

    private static List<List<String>> paths(CallGraph graph, Set<String> names, Pattern goal) {
        List<List<String>> paths = new ArrayList<>();
        names.forEach(name -> graph.path("entropy_" + name, goal).ifPresent(paths::add));
        return paths;
    }

    private static void assertListed(Set<String> found, String which, String... headings) {
        String where = List.of(headings) + " in " + LISTS;
        assertEquals(
                Set.of(), without(found, listed(headings)), "these " + which + ", and need a reason under " + where);
        assertEquals(Set.of(), without(listed(headings), found), "these no longer belong under " + where);
    }

    private static Set<String> listed(String... headings) {
        Set<String> names = new TreeSet<>();
        for (String heading : headings) {
            names.addAll(lists.getOrDefault(heading, Set.of()));
        }
        return names;
    }

    private static Set<String> without(Set<String> names, Set<String> others) {
        Set<String> rest = new TreeSet<>(names);
        rest.removeAll(others);
        return rest;
    }
}
