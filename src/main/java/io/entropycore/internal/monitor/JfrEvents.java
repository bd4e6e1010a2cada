package io.entropycore.internal.monitor;

import java.util.List;
import java.util.function.Consumer;
import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.FlightRecorderListener;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.Recording;
import jdk.jfr.RecordingState;
import jdk.jfr.StackTrace;
import jdk.jfr.Throttle;
import org.jspecify.annotations.Nullable;

/**
 * All that mentions {@code jdk.jfr}. Its callers see events as {@code Object}, so they load without that module.
 *
 * <p>Each method that begins an event returns null if the event is disabled.
 */
@SuppressWarnings("UnusedVariable") // JFR reads the fields.
final class JfrEvents {
    // Millions of tasks a second would push everything else out of a recording that is always on.
    private static final String DEFAULT_RATE = "10000/s";

    private JfrEvents() {}

    /** Tells {@code listener}, now and at every change, whether a recording is running. */
    static void listen(Consumer<Boolean> listener) {
        List.of(TaskEvent.class, NodeEvent.class, TimerEvent.class, FileEvent.class)
                .forEach(FlightRecorder::register);
        FlightRecorder.addListener(new FlightRecorderListener() {
            @Override
            public void recordingStateChanged(Recording recording) {
                tell(listener);
            }
        });
        tell(listener);
    }

    // Takes no lock, as JFR may hold its own. Of two threads that race, the later to tell looks again.
    private static void tell(Consumer<Boolean> listener) {
        boolean running;
        do {
            running = isRunning();
            listener.accept(running);
        } while (running != isRunning());
    }

    private static boolean isRunning() {
        return FlightRecorder.isInitialized()
                && FlightRecorder.getFlightRecorder().getRecordings().stream()
                        .anyMatch(recording -> recording.getState() == RecordingState.RUNNING);
    }

    static @Nullable Object beginTask(String group, Class<?> task) {
        TaskEvent event = new TaskEvent();
        event.group = group;
        event.task = task;
        return begin(event);
    }

    static @Nullable Object beginNode(String name) {
        NodeEvent event = new NodeEvent();
        event.node = name;
        return begin(event);
    }

    static @Nullable Object beginTimer(Class<?> task) {
        TimerEvent event = new TimerEvent();
        event.task = task;
        return begin(event);
    }

    static @Nullable Object beginFile(String operation, String path) {
        FileEvent event = new FileEvent();
        event.operation = operation;
        event.path = path;
        return begin(event);
    }

    private static @Nullable Object begin(Event event) {
        if (!event.isEnabled()) {
            return null;
        }
        event.begin();
        return event;
    }

    static void end(Object begun, long bytes, @Nullable String failure) {
        WorkEvent event = (WorkEvent) begun;
        event.failure = failure;
        if (event instanceof FileEvent file) {
            file.bytes = bytes;
        }
        event.commit();
    }

    @Category("Entropy Core")
    @StackTrace(false)
    abstract static class WorkEvent extends Event {
        @Label("Failure")
        @Description("The class of what was thrown, or the kind of file error; null on success")
        @Nullable
        String failure;
    }

    @Name("io.entropycore.Task")
    @Label("Task")
    @Description("A Java task of a group or an executor")
    @Throttle(DEFAULT_RATE)
    static final class TaskEvent extends WorkEvent {
        @Label("Group")
        @Nullable
        String group;

        @Label("Task")
        @Nullable
        Class<?> task;
    }

    @Name("io.entropycore.GraphNode")
    @Label("Graph Node")
    @Description("One turn of a Java node of a work graph")
    @Throttle(DEFAULT_RATE)
    static final class NodeEvent extends WorkEvent {
        @Label("Node")
        @Nullable
        String node;
    }

    @Name("io.entropycore.Timer")
    @Label("Timer")
    @Description("One run of a Java timer or scheduled task")
    @Throttle(DEFAULT_RATE)
    static final class TimerEvent extends WorkEvent {
        @Label("Task")
        @Nullable
        Class<?> task;
    }

    @Name("io.entropycore.FileOperation")
    @Label("File Operation")
    @Description("An asynchronous file operation, from when it starts to run")
    @Throttle(DEFAULT_RATE)
    static final class FileEvent extends WorkEvent {
        @Label("Operation")
        @Nullable
        String operation;

        @Label("Path")
        @Nullable
        String path;

        @Label("Bytes")
        @Description("Read or written")
        @DataAmount
        long bytes;
    }
}
