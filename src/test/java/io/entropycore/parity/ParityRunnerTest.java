package io.entropycore.parity;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The harness itself must be able to fail. */
class ParityRunnerTest {
    private static Scenario scenario(String steps) {
        return Scenario.parse("core", "scenario sample\n" + steps).getFirst();
    }

    @Test
    void aWrongResultNamesItsLine() {
        AssertionError error = assertThrows(AssertionError.class, () -> ParityRunner.check(scenario("count => 1")));
        assertEquals("core.scenario:2 (sample): count: expected <1> but was <0>", error.getMessage());
    }

    @Test
    void aMalformedStepNeverPassesForARecordedError() {
        assertThrows(AssertionError.class, () -> ParityRunner.check(scenario("sleep x => error:argument")));
        assertThrows(AssertionError.class, () -> ParityRunner.check(scenario("z.new z => ok")));
        assertThrows(MalformedStepException.class, () -> scenario("log"));
    }

    @Test
    void scriptsCountInvocationsAndStopAtAThrow() throws Exception {
        List<Throwable> failures = new ArrayList<>();
        try (World world = new World(failures::add)) {
            world.run(Step.of(List.of("on a upto 1 yield ; from 3 throw ; note thread".split(" "))));
            assertTrue(world.invoke("a", "a").yielding());
            assertFalse(world.invoke("a", "a").yielding());
            assertThrows(ScriptException.class, world.callback("a")::run);
            assertEquals("a main a main a", world.run(Step.of(List.of("log"))));
        }
        assertEquals(List.of(), failures);
    }
}
