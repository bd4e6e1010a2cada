package io.entropycore.reliability;

import static java.util.concurrent.TimeUnit.DAYS;

import io.entropycore.testing.ChildJvm;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The seed fixes each round's favoured calls and each caller's choices, but not how the threads interleave. */
class MisuseTest {
    @Test
    @Timeout(value = 7, unit = DAYS) // the child has its own
    void randomCallsGiveOnlyDocumentedResults(@TempDir Path folder) {
        long seed = Long.getLong("misuse.seed", ThreadLocalRandom.current().nextLong());
        long seconds = Long.getLong("misuse.seconds", 8);
        System.out.println("Misuse: -Dmisuse.seed=" + seed);
        ChildJvm.Result result = ChildJvm.of(Misuse.class)
                // A carrier each, since a virtual thread that waits inside a callback is pinned.
                .flags("-Xmx256m", "-Djdk.virtualThreadScheduler.parallelism=" + Misuse.VIRTUAL_CALLERS)
                .flags("-XX:-OmitStackTraceInFastThrow", "-Dmisuse.focus=" + Round.FOCUS)
                .args(folder.toString(), Long.toString(seed), Long.toString(seconds))
                .directory(folder)
                .timeout(Duration.ofSeconds(seconds + 180))
                .run();
        System.out.print("Misuse: " + result.assertSuccess().stdout());
    }
}
