package io.entropycore.timer;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.NativeTask;
import io.entropycore.concurrency.WorkService;
import io.entropycore.service.EntropyServiceRegistry;
import io.entropycore.service.ServiceState;
import io.entropycore.testing.CFunctions;
import io.entropycore.testing.Garbage;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Timers under an injected clock, on the main-thread lane: no thread and no sleep. */
class TimerServiceTest {
    // Wraps during the tests, as System.nanoTime may.
    private final AtomicLong now = new AtomicLong(Long.MAX_VALUE - 5);
    private final StringBuilder log = new StringBuilder();
    private final WorkService work = WorkService.builder().threads(1).build();
    private final TimerService timers = TimerService.builder()
            .clock(now::get)
            .workContractGroupSize(4)
            .workService(work)
            .build();

    @AfterEach
    void close() {
        timers.close();
        work.close();
    }

    private Timer after(Duration delay, Runnable task) {
        return timers.scheduleTimer(delay, task, false, ExecutionType.MAIN_THREAD);
    }

    private Timer every(Duration interval, Runnable task) {
        return timers.scheduleTimer(interval, task, true, ExecutionType.MAIN_THREAD);
    }

    private Runnable noting(char letter) {
        return () -> log.append(letter);
    }

    private int advance(Duration time) {
        now.addAndGet(time.toNanos());
        int woken = timers.processReadyTimers();
        work.executeMainThreadWork();
        return woken;
    }

    @Test
    void isNotEarlyByANanosecond() {
        after(ofSeconds(10), noting('a'));
        assertEquals(0, advance(ofSeconds(10).minusNanos(1)));
        assertEquals(1, advance(ofNanos(1)));
        assertEquals("a", log.toString());
    }

    @Test
    void startInDeadlineOrderThenArrivalOrderBeyondTheGroupsSize() {
        "hcafbged".chars().forEach(letter -> after(ofSeconds(letter - 'a'), noting((char) letter)));
        "123".chars().forEach(letter -> after(ofSeconds(2), noting((char) letter)));
        assertEquals(11, advance(ofHours(1)));
        assertEquals("abc123defgh", log.toString());
    }

    @Test
    void aFiredOneShotIsInvalidAndItsHandleCannotTouchTheSlotsNextTimer() {
        Timer fired = after(ofSeconds(1), noting('a'));
        advance(ofSeconds(1));
        assertFalse(fired.isValid());
        assertEquals(0, timers.getActiveTimerCount());
        after(ofSeconds(1), noting('b'));
        assertFalse(fired.invalidate());
        advance(ofSeconds(1));
        assertEquals("ab", log.toString());
        assertEquals("Timer[after PT1S, ended]", fired.toString());
    }

    @Test
    void afterAPauseThereIsOneLateRunAndThenTheUsualPace() {
        every(ofMillis(10), noting('a'));
        assertEquals(1, advance(ofMillis(13)));
        assertEquals(1, advance(ofMillis(7)));
        assertEquals(1, advance(ofMillis(2005)));
        assertEquals(0, advance(ofMillis(5).minusNanos(1)));
        assertEquals(1, advance(ofNanos(1)));
        assertEquals("aaaa", log.toString());
    }

    @Test
    void aRepeatingTimerThatThrowsIsReportedAndGoesOn() {
        Error failure = new AssertionError("second run");
        List<Throwable> reported = new ArrayList<>();
        timers.setErrorHandler((_, thrown) -> reported.add(thrown));
        every(ofSeconds(1), () -> {
            if (log.append('a').length() == 2) {
                throw failure;
            }
        });
        for (int i = 0; i < 3; i++) {
            advance(ofSeconds(1));
        }
        assertEquals("aaa", log.toString());
        assertEquals(List.of(failure), reported);
        assertEquals(1, timers.getActiveTimerCount());
    }

    @Test
    void aCallbackMayScheduleAndCancel() {
        Timer victim = after(ofSeconds(2), noting('x'));
        List<Timer> self = new ArrayList<>();
        self.add(every(ofSeconds(1), () -> {
            after(ofSeconds(1), noting('b'));
            log.append(List.of(
                    victim.invalidate(),
                    self.getFirst().invalidate(),
                    self.getFirst().invalidate()));
        }));
        assertEquals(2, advance(ofSeconds(2)));
        assertEquals(1, advance(ofSeconds(1)));
        assertEquals("[true, true, false]b", log.toString());
        assertEquals(0, timers.getActiveTimerCount());
    }

    @Test
    void theLongestDelaysNeverFireAndCanBeCancelled() {
        advance(ofSeconds(1));
        Timer nanos = after(ofNanos(Long.MAX_VALUE), noting('x'));
        Timer seconds = every(ofSeconds(Long.MAX_VALUE), noting('x'));
        after(ofMillis(10), noting('a'));
        advance(Duration.ofDays(365 * 200));
        assertEquals("a", log.toString());
        assertEquals(ofSeconds(Long.MAX_VALUE), seconds.getInterval());
        assertTrue(nanos.invalidate() && seconds.invalidate());
    }

    @Test
    void aMillionTimersPendAndAreCancelled() {
        Runnable task = noting('x');
        Timer[] pending = new Timer[1_000_000];
        for (int i = 0; i < pending.length; i++) {
            pending[i] = after(ofHours(1).plusNanos(i), task);
        }
        assertEquals(pending.length, timers.getActiveTimerCount());
        for (Timer timer : pending) {
            assertTrue(timer.invalidate());
        }
        assertEquals(0, timers.getActiveTimerCount());
        assertEquals(0, advance(ofHours(2)));
    }

    @Test
    void anEndedTimerLetsGoOfItsTaskThoughTheHandleIsKept() {
        List<WeakReference<Runnable>> tasks = new ArrayList<>();
        List<Timer> handles = new ArrayList<>();
        for (int seconds = 1; seconds <= 3; seconds++) {
            tasks.add(watched(seconds, handles));
        }
        advance(ofSeconds(1));
        handles.get(1).invalidate();
        System.gc();
        assertEquals(
                List.of(true, true, false),
                tasks.stream().map(task -> task.refersTo(null)).toList());
        timers.stop();
        Garbage.awaitCollected(tasks.get(2));
        assertTrue(handles.stream().noneMatch(Timer::isValid));
    }

    private WeakReference<Runnable> watched(int seconds, List<Timer> handles) {
        Runnable task = noting('a');
        handles.add(after(ofSeconds(seconds), task));
        return new WeakReference<>(task);
    }

    @Test
    @SuppressWarnings("NullAway")
    void badInputNamesItsCauseAndChangesNothing() {
        assertEquals(
                "interval must not be negative, but is PT-1S",
                assertThrows(IllegalArgumentException.class, () -> after(ofSeconds(-1), noting('x')))
                        .getMessage());
        assertEquals(
                "a repeating timer's interval must be positive, but is 0 ns",
                assertThrows(IllegalArgumentException.class, () -> every(Duration.ZERO, noting('x')))
                        .getMessage());
        assertThrows(NullPointerException.class, () -> after(null, noting('x')));
        assertThrows(NullPointerException.class, () -> after(Duration.ZERO, null));
        assertThrows(NullPointerException.class, () -> timers.scheduleTimer(Duration.ZERO, noting('x'), true, null));
        assertThrows(
                IllegalArgumentException.class, () -> TimerService.builder().workContractGroupSize(0));
        try (WorkService other = WorkService.builder().build()) {
            assertThrows(IllegalStateException.class, () -> timers.setWorkService(other));
            assertThrows(IllegalStateException.class, () -> new TimerService().setWorkService(other));
            assertEquals(0, other.getWorkContractGroupCount());
        }
        assertEquals(0, timers.getActiveTimerCount());
    }

    @Test
    void stopsFromACallbackAndStartsAgainButNotAfterClose() {
        Timer stopper = every(ofSeconds(1), timers::stop);
        after(ofSeconds(2), noting('x'));
        advance(ofSeconds(2));
        assertEquals(0, work.getWorkContractGroupCount());
        assertThrows(IllegalStateException.class, () -> after(ofSeconds(1), noting('x')));
        timers.start();
        after(ofSeconds(1), noting('a'));
        assertFalse(stopper.invalidate());
        advance(ofSeconds(1));
        assertEquals("a", log.toString());
        timers.close();
        timers.start();
        assertThrows(IllegalStateException.class, () -> after(ofSeconds(1), noting('x')));
    }

    @Test
    void aClockThatThrowsIsReportedAndFailsTheCall() {
        AtomicBoolean broken = new AtomicBoolean();
        RuntimeException failure = new UnsupportedOperationException("no time");
        List<Throwable> reported = new ArrayList<>();
        TimerService.Builder builder = TimerService.builder().workService(work).clock(() -> {
            if (broken.get()) {
                throw failure;
            }
            return 0;
        });
        try (TimerService service = builder.build()) {
            service.setErrorHandler((_, thrown) -> reported.add(thrown));
            broken.set(true);
            assertThrows(IllegalStateException.class, () -> service.scheduleTimer(ofSeconds(1), noting('x')));
            assertEquals(List.of(failure), reported);
            assertEquals(0, service.getActiveTimerCount());
        }
    }

    @Test
    void aClockMayWaitForAThreadThatUsesTheService() {
        AtomicReference<Runnable> duringNextReading = new AtomicReference<>(() -> {});
        TimerService.Builder builder = TimerService.builder().workService(work).clock(() -> {
            duringNextReading.getAndSet(() -> {}).run();
            return 0;
        });
        try (TimerService service = builder.build()) {
            service.stop();
            duringNextReading.set(() -> CompletableFuture.runAsync(service::close)
                    .orTimeout(20, TimeUnit.SECONDS)
                    .join());
            service.start();
            assertThrows(IllegalStateException.class, () -> service.scheduleTimer(ofSeconds(1), noting('x')));
        }
    }

    @Test
    void aCFunctionIsATimerLikeAnyOther() {
        MemorySegment cell = Arena.ofAuto().allocate(JAVA_LONG);
        NativeTask task = NativeTask.of(CFunctions.STORE_TIME, cell);
        Timer repeating = every(ofSeconds(1), task);
        Timer once = after(ofSeconds(3), task);
        Runnable oneFires = () -> {
            cell.set(JAVA_LONG, 0, 0);
            assertEquals(1, advance(ofSeconds(1)));
            assertNotEquals(0, cell.get(JAVA_LONG, 0));
        };
        oneFires.run();
        oneFires.run();
        assertTrue(repeating.invalidate() && once.isValid());
        oneFires.run();
        assertFalse(once.isValid());
        assertEquals(0, timers.getActiveTimerCount());
    }

    @Test
    void aRunIsAFlightRecorderEvent(@TempDir Path folder) throws IOException {
        Path file = folder.resolve("timers.jfr");
        Runnable task = noting('a');
        try (Recording recording = new Recording()) {
            recording.enable("io.entropycore.Timer").withoutThreshold().with("throttle", "off");
            recording.start();
            after(ofSeconds(1), task);
            advance(ofSeconds(1));
            recording.dump(file);
        }
        List<RecordedEvent> events = RecordingFile.readAllEvents(file);
        assertEquals(1, events.size());
        assertTrue(events.getFirst().getClass("task").getName().startsWith(TimerServiceTest.class.getName()));
    }

    @Test
    void needsAWorkServiceInARegistry() {
        EntropyServiceRegistry registry = new EntropyServiceRegistry();
        registry.registerService(timers);
        assertThrows(IllegalStateException.class, registry::loadAll);
        registry.registerService(work);
        registry.loadAll();
        assertSame(ServiceState.LOADED, timers.state());
    }
}
