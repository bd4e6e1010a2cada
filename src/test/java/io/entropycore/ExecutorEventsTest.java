package io.entropycore;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class ExecutorEventsTest {
    private static final class Failing implements Runnable {
        @Override
        public void run() {
            throw new ArithmeticException();
        }
    }

    @Test
    void eventsNameTheUsersTaskAndItsFailure(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("pools.jfr");
        try (var recording = new Recording()) {
            recording.enable("io.entropycore.Task").with("throttle", "off");
            recording.enable("io.entropycore.Timer").with("throttle", "off");
            recording.start();
            try (var plain = EntropyExecutors.newPool(1);
                    var scheduled = EntropyExecutors.newScheduledPool(1);
                    var bounded = EntropyExecutors.poolBuilder()
                            .threads(1)
                            .errorHandler((_, _) -> {})
                            .maxQueued(4, FullQueuePolicy.REJECT)
                            .build()) {
                var _ = plain.submit(new Failing());
                var _ = scheduled.schedule(new Failing(), 1, TimeUnit.MILLISECONDS);
                var _ = bounded.submit(new Failing());
                bounded.execute(new Failing());
            }
            recording.dump(file);
        }
        List<String> failures = RecordingFile.readAllEvents(file).stream()
                .filter(event -> event.hasField("task")
                        && event.getClass("task").getName().equals(Failing.class.getName()))
                .map(event -> event.getString("failure"))
                .toList();
        assertEquals(4, failures.size());
        failures.forEach(failure -> assertEquals(ArithmeticException.class.getName(), failure));
    }
}
