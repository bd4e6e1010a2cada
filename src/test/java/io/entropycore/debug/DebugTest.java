package io.entropycore.debug;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertLinesMatch;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.logging.Logger;
import io.entropycore.testing.Garbage;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class DebugTest {
    private final List<String> lines = new CopyOnWriteArrayList<>();
    private final Logger original = Logger.global();

    @BeforeEach
    void captureLog() {
        Logger logger = new Logger("Captured");
        logger.addSink(entry -> lines.add(entry.level() + " " + entry.category() + " " + entry.message()));
        Logger.setGlobal(logger);
    }

    @AfterEach
    void restoreLog() {
        Logger.setGlobal(original);
    }

    @Test
    void findsObjectsByCurrentNameAndByType() {
        Named rock = new Named("rock");
        Named tree = new Named("");
        assertFalse(tree.hasName());
        DebugRegistry.registerObject(rock, "Mesh");
        DebugRegistry.registerObject(tree, "Mesh");
        tree.setName("b\u00e4um");
        DebugRegistry.Entry treeEntry = new DebugRegistry.Entry(tree.getName(), "Mesh", tree);
        assertEquals(List.of(treeEntry), DebugRegistry.findByName("b\u00e4um"));
        assertEquals(
                List.of(new DebugRegistry.Entry("rock", "Mesh", rock), treeEntry), DebugRegistry.findByType("Mesh"));
        assertTrue(DebugRegistry.unregisterObject(rock));
        assertFalse(DebugRegistry.unregisterObject(rock));
        DebugRegistry.logAllObjects();
        assertTrue(lines.contains("INFO DebugRegistry Mesh \"b\u00e4um\""), lines::toString);
        assertTrue(DebugRegistry.entries().contains(treeEntry));
        assertTrue(DebugRegistry.unregisterObject(tree));
    }

    @Test
    void forgetsAnObjectThatWasDropped() {
        List<Named> holder = new ArrayList<>(List.of(new Named("dropped")));
        DebugRegistry.registerObject(holder.getFirst(), "Garbage");
        assertSame(DebugRegistry.findByType("Garbage").getFirst().object(), holder.removeFirst());
        Garbage.collectUntil(() -> DebugRegistry.findByType("Garbage").isEmpty());
    }

    @Test
    void refusesANameThatWouldBeCut() {
        Named named = new Named("whole");
        assertThrows(IllegalArgumentException.class, () -> named.setName("a\0b"));
        assertEquals("whole", named.getName());
    }

    @Test
    void scopesLogOnceAsTheyEnd() throws InterruptedException {
        ScopeTracer tracer = new ScopeTracer("load");
        ScopedTimer timer = new ScopedTimer("parse");
        Thread.sleep(2);
        assertTrue(timer.getDuration().toMillis() >= 2);
        timer.close();
        timer.close();
        tracer.close();
        tracer.close();
        assertLinesMatch(
                List.of(
                        "TRACE Scope Entering load",
                        "DEBUG Performance parse took \\d+\\.\\d{3} ms",
                        "TRACE Scope Leaving load"),
                lines);
    }

    @Test
    void profilerMakesZonesOnlyWhenEnabled() {
        try (Profiler.Zone outer = Profiler.zone("outer")) {
            Profiler.Zone leftOpen = Profiler.zone("inner");
            assertEquals(Profiler.isEnabled(), !outer.equals(leftOpen));
            Profiler.plot("value", Double.NaN);
        }
        Profiler.frameMark();
        assertThrows(NullPointerException.class, () -> Profiler.zone(null));
    }
}
