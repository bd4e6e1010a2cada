package io.entropycore.reliability;

import static java.util.concurrent.TimeUnit.DAYS;

import io.entropycore.testing.ChildJvm;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledIfSystemProperty(named = "soak.tasks", matches = ".+")
@EnabledOnOs(value = OS.LINUX, disabledReason = "reads /proc")
class SoakTest {
    @Test
    @Timeout(value = 7, unit = DAYS) // each of the child's waits has its own
    void eachTaskRunsOnceAndMemoryStaysFlat() {
        ChildJvm.Result result = ChildJvm.of(Soak.class)
                // With the whole heap resident from the start, any growth is native.
                .flags("-Xms128m", "-Xmx128m", "-XX:+AlwaysPreTouch")
                .args(System.getProperty("soak.tasks"))
                .timeout(Duration.ofDays(7))
                .run();
        System.out.print(result.assertSuccess().stdout());
    }
}
