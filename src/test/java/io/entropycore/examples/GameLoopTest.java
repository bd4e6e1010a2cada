package io.entropycore.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.entropycore.testing.ChildJvm;
import java.util.List;
import org.junit.jupiter.api.Test;

class GameLoopTest {
    @Test
    void everyRocketFliesForTenFramesAndBurstsOnce() {
        ChildJvm.Result result = ChildJvm.of(GameLoop.class).run().assertSuccess();
        assertEquals(
                List.of(
                        "rocket 1 burst at 10 m",
                        "rocket 2 burst at 20 m",
                        "rocket 3 burst at 30 m",
                        "rocket 4 burst at 40 m",
                        "rocket 5 burst at 50 m",
                        "score 150"),
                result.output().lines().sorted().toList());
    }
}
