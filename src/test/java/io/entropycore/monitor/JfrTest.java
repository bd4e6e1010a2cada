package io.entropycore.monitor;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.graph.WorkGraph;
import io.entropycore.internal.monitor.Watchers;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.testing.ChildJvm;
import io.entropycore.timer.TimerService;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JfrTest {
    @TempDir
    Path directory;

    private record Job(Runnable body) implements Runnable {
        @Override
        public void run() {
            body.run();
        }
    }

    /** Does some work of every kind, and mentions neither JFR nor JMX. */
    static final class Workload {
        public static void main(String[] args) throws Exception {
            try (var group = new WorkContractGroup(8, "frame");
                    var service = WorkService.builder().threads(1).build();
                    var timers = TimerService.builder().workService(service).build();
                    var graph = new WorkGraph(group);
                    var files = new VirtualFileSystem(group)) {
                service.addWorkContractGroup(group);
                service.start();
                group.setErrorHandler((_, _) -> {});
                group.execute(new Job(Workload::fail));
                graph.addContinuation(List.of(graph.addNode(() -> {}, "load")), Workload::fail, "draw");
                graph.execute();
                graph.await();
                CountDownLatch fired = new CountDownLatch(1);
                timers.scheduleTimer(Duration.ofMillis(1), new Job(fired::countDown));
                fired.await();
                files.createFileHandle(Path.of(args[0], "notes.txt"))
                        .writeAll("hello")
                        .await();
                files.createFileHandle(Path.of(args[0], "missing.txt"))
                        .readAll()
                        .await();
                group.await();
                System.out.println("failed: " + group.statistics().failed());
            }
        }

        private static void fail() {
            throw new ArithmeticException();
        }
    }

    private static List<RecordedEvent> eventsOf(Path file, String kind) throws IOException {
        return RecordingFile.readAllEvents(file).stream()
                .filter(event -> event.getEventType().getName().equals("io.entropycore." + kind))
                .sorted(Comparator.comparing(RecordedEvent::getStartTime))
                .toList();
    }

    private static List<String> fields(List<RecordedEvent> events, String name) {
        return events.stream()
                .map(event -> String.valueOf(event.<Object>getValue(name)))
                .toList();
    }

    @Test
    void aRecordingFromTheCommandLineHasEveryKindOfEvent() throws IOException {
        Path file = directory.resolve("all.jfr");
        ChildJvm.of(Workload.class)
                .flags("-XX:StartFlightRecording:filename=" + file)
                .args(directory.toString())
                .run()
                .assertSuccess();

        List<RecordedEvent> tasks = eventsOf(file, "Task");
        assertEquals(List.of("frame"), fields(tasks, "group"));
        assertEquals(List.of("java.lang.ArithmeticException"), fields(tasks, "failure"));
        assertEquals(Job.class.getName(), tasks.getFirst().getClass("task").getName());
        assertEquals("entropy-1-worker-1", tasks.getFirst().getThread().getJavaName());
        assertTrue(tasks.getFirst().getDuration().isPositive());

        List<RecordedEvent> nodes = eventsOf(file, "GraphNode");
        assertEquals(List.of("load", "draw"), fields(nodes, "node"));
        assertEquals(List.of("null", "java.lang.ArithmeticException"), fields(nodes, "failure"));

        List<RecordedEvent> timers = eventsOf(file, "Timer");
        assertEquals(1, timers.size());
        assertEquals(Job.class.getName(), timers.getFirst().getClass("task").getName());

        List<RecordedEvent> files = eventsOf(file, "FileOperation");
        assertEquals(List.of("writeAll", "readAll"), fields(files, "operation"));
        assertEquals(directory.resolve("notes.txt").toString(), files.getFirst().getString("path"));
        assertEquals(List.of("5", "0"), fields(files, "bytes"));
        assertEquals(List.of("null", "FILE_NOT_FOUND"), fields(files, "failure"));
    }

    @Test
    void eventsFollowTheRecordingAndItsSettings() throws IOException {
        Path file = directory.resolve("some.jfr");
        try (var group = new WorkContractGroup(16);
                var recording = new Recording()) {
            runTasks(group, 1);
            recording.enable("io.entropycore.Task").with("throttle", "off");
            recording.start();
            runTasks(group, 20_000);
            recording.disable("io.entropycore.Task");
            runTasks(group, 10);
            recording.stop();
            assertEquals(0, Watchers.sign());
            recording.dump(file);
        }
        List<RecordedEvent> tasks = eventsOf(file, "Task");
        assertEquals(20_000, tasks.size());
        assertNull(tasks.getFirst().getString("failure"));
    }

    private static void runTasks(WorkContractGroup group, int count) {
        for (int i = 0; i < count; i++) {
            group.execute(() -> {});
        }
        group.executeAllBackgroundWork();
    }

    @Test
    void aThreadThatNeverRunsOutOfWorkNoticesTheFirstRecording() throws IOException {
        Path file = directory.resolve("late.jfr");
        ChildJvm.of(LateRecording.class).args(file.toString()).run().assertSuccess();
        assertTrue(eventsOf(file, "Task").size() >= 200 - 64);
    }

    static final class LateRecording {
        public static void main(String[] args) throws IOException {
            try (var group = new WorkContractGroup(256);
                    var recording = new Recording()) {
                group.execute(recording::start);
                runTasks(group, 200);
                recording.dump(Path.of(args[0]));
            }
        }
    }

    @Test
    void aRecordingInMemoryNeedsTheProperty() throws IOException {
        Path file = directory.resolve("memory.jfr");
        ChildJvm.of(Workload.class)
                .flags("-XX:StartFlightRecording:disk=false,filename=" + file, "-Dentropycore.jfr=true")
                .args(directory.toString())
                .run()
                .assertSuccess();
        assertEquals(1, eventsOf(file, "Task").size());
    }

    @Test
    void noClassOfJfrOrJmxLoadsWhileTheyAreUnused() {
        String loaded = ChildJvm.of(Workload.class)
                .flags("-verbose:class")
                .args(directory.toString())
                .run()
                .assertSuccess()
                .stdout();
        assertTrue(loaded.contains(Watchers.class.getName()));
        for (String module : List.of("jdk.jfr", "java.management")) {
            assertFalse(loaded.contains("jrt:/" + module), module);
        }
    }

    @Test
    void allButJmxWorksWithOnlyTheBaseModule() {
        String output = ChildJvm.of(BaseOnly.class)
                .flags("--limit-modules=java.base", "-Dentropycore.jfr=true")
                .args(directory.toString())
                .run()
                .assertSuccess()
                .output();
        assertEquals("""
                failed: 1
                JMX needs the module java.management: add --add-modules java.management to java or jlink
                """, output);
    }

    static final class BaseOnly {
        public static void main(String[] args) throws Exception {
            try (var trace = TraceRecorder.start();
                    var group = new WorkContractGroup(1)) {
                Workload.main(args);
                trace.writeTo(OutputStream.nullOutputStream());
                WorkMonitor.register("none", group::statistics);
            } catch (UnsupportedOperationException e) {
                System.out.println(e.getMessage());
            }
        }
    }
}
