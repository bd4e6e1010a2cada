package io.entropycore.logging;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.NativeTask;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.event.EventBus;
import io.entropycore.internal.bindings.logging_h;
import io.entropycore.testing.CFunctions;
import io.entropycore.testing.ChildJvm;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class LoggerTest {
    private final Logger logger = new Logger("Test");
    private final List<LogEntry> entries = new CopyOnWriteArrayList<>();

    @Test
    void deliversEveryPartOfAnEntry() {
        logger.addSink(entries::add);
        System.gc(); // the logger alone must keep its sink
        logger.warning("caf\u00e9", "before\0after \ud83d\ude00");
        LogEntry entry = entries.getFirst();
        assertEquals(
                new LogEntry(
                        entry.timestamp(),
                        Thread.currentThread().threadId(),
                        LogLevel.WARNING,
                        "caf\u00e9",
                        "before\0after \ud83d\ude00",
                        "",
                        0),
                entry);
        assertEquals(0, Duration.between(entry.timestamp(), Instant.now()).toHours());
    }

    @Test
    void recordsItsCallerWhenAsked() {
        logger.addSink(entries::add);
        logger.setCaptureLocation(true);
        logger.info("a", "here");
        assertEquals(
                new Throwable().getStackTrace()[0].getLineNumber() - 1,
                entries.getFirst().line());
        assertEquals("LoggerTest.java", entries.getFirst().file());
    }

    @Test
    void filtersByLevelCategoryAndSink() {
        List<LogEntry> grave = new ArrayList<>();
        logger.addSink(entries::add);
        logger.addSink(grave::add, LogLevel.FATAL);
        logger.trace("a", "default");
        logger.setMinLevel(LogLevel.INFO);
        logger.debug("a", "too low");
        logger.setCategoryEnabled("a", false);
        logger.error("a", "disabled");
        logger.fatal("b", "other");
        logger.log(LogLevel.OFF, "b", "no level");
        assertFalse(logger.isEnabled(LogLevel.FATAL, "a"));
        assertTrue(logger.isEnabled(LogLevel.INFO, "b"));
        assertEquals(List.of("default", "other"), messages());
        assertEquals(entries.subList(1, 2), grave);
    }

    @Test
    void flushesFromErrorUpUntilTheSinkIsRemoved() {
        List<String> calls = new ArrayList<>();
        LogSink sink = new LogSink() {
            @Override
            public void write(LogEntry entry) {
                calls.add(entry.message());
            }

            @Override
            public void flush() {
                calls.add("flush");
            }
        };
        logger.addSink(sink);
        logger.addSink(sink);
        logger.warning("a", "mild");
        logger.error("a", "grave");
        logger.flush();
        assertTrue(logger.removeSink(sink));
        assertFalse(logger.removeSink(sink));
        logger.error("a", "unheard");
        assertEquals(List.of("mild", "grave", "flush", "flush"), calls);
    }

    @Test
    void survivesASinkAndAHandlerThatThrow() throws InterruptedException {
        Error failure = new Error("sink");
        List<Throwable> reported = new CopyOnWriteArrayList<>();
        logger.addSink(_ -> {
            throw failure;
        });
        logger.addSink(entries::add);
        Thread.ofPlatform()
                .uncaughtExceptionHandler((_, thrown) -> {
                    reported.add(thrown);
                    throw new IllegalStateException("handler");
                })
                .start(() -> logger.info("a", "text"))
                .join();
        assertEquals(List.of(failure), reported);
        assertEquals(List.of("text"), messages());
    }

    @Test
    void endsTheEchoOfASinkThatLogs() {
        logger.addSink(entry -> {
            entries.add(entry);
            logger.info("a", "echo");
        });
        logger.info("a", "text");
        assertEquals(List.of("text", "echo", "echo", "echo"), messages());
    }

    @Test
    void sharesAReplacedGlobalLoggerWithNativeCode() {
        Logger original = Logger.global();
        logger.addSink(entries::add);
        Logger.setGlobal(logger);
        try {
            logFromC(LogLevel.DEBUG, "from C");
            assertSame(logger, Logger.global());
        } finally {
            Logger.setGlobal(original);
        }
        assertEquals(List.of("from C"), messages());
    }

    @Test
    void sendsNativeMessagesToTheSystemLoggerAndPrintsNothingElse() {
        ChildJvm.Result result = ChildJvm.of(DefaultRoute.class)
                .flags("-Duser.language=en", "-Djava.util.logging.SimpleFormatter.format=%3$s %4$s %5$s%n")
                .run()
                .assertSuccess();
        assertEquals("io.entropycore.C SEVERE shown\nio.entropycore.C WARNING again\n", result.output());
    }

    @ParameterizedTest
    @ValueSource(strings = {"task", "group", "bus"})
    void routesNativeMessagesInAProgramThatNeverUsesALogger(String wayIn) {
        ChildJvm.Result result = ChildJvm.of(WithoutLogger.class)
                .flags("-Duser.language=en", "-Djava.util.logging.SimpleFormatter.format=%3$s %4$s %5$s%n")
                .args(wayIn)
                .run()
                .assertSuccess();
        assertEquals("io.entropycore.C SEVERE shown\n", result.output());
    }

    @Test
    void loggingAtTheEndOfTheStackDoesNotCrash() {
        assertEquals(
                "heard\n", ChildJvm.of(Bottomless.class).run().assertSuccess().stdout());
    }

    @Test
    void parsesLevels() {
        assertEquals(LogLevel.WARNING, LogLevel.parse("WARN"));
        assertEquals(LogLevel.OFF, LogLevel.parse("Off"));
        assertEquals(LogLevel.INFO, LogLevel.parse("error"));
    }

    @Test
    void consoleFormatsALine() {
        Instant time = LocalDateTime.of(2026, 1, 2, 13, 4, 5, 7_000_000)
                .atZone(ZoneId.systemDefault())
                .toInstant();
        LogEntry entry = new LogEntry(time, 4, LogLevel.WARNING, "Net", "down", "Net.java", 12);
        assertEquals("[13:04:05.007] [WARN] [4] [Net] down", new ConsoleSink().format(entry, false));
        assertEquals("[13:04:05.007] \033[33m[WARN]\033[0m [4] [Net] down", new ConsoleSink().format(entry, true));
        assertEquals(
                "[13:04:05.007] [WARN] [Net] down (Net.java:12)",
                new ConsoleSink(false, false, true).format(entry, true));
    }

    @Test
    void consoleSendsErrorsToStderr() {
        ChildJvm.Result result = ChildJvm.of(OnConsole.class).run().assertSuccess();
        assertTrue(result.stdout().matches(".* \\[a] mild\n"), result.stdout());
        assertTrue(result.stderr().matches(".* \\[a] grave\n"), result.stderr());
    }

    private List<String> messages() {
        return entries.stream().map(LogEntry::message).toList();
    }

    private static void logFromC(LogLevel level, String message) {
        try (Arena arena = Arena.ofConfined()) {
            assertEquals(
                    0, logging_h.entropy_log(level.ordinal(), arena.allocateFrom("C"), arena.allocateFrom(message)));
        }
    }

    static final class DefaultRoute {
        static void main() {
            Logger global = Logger.global();
            logFromC(LogLevel.DEBUG, "under the system logger's level");
            logFromC(LogLevel.FATAL, "shown");
            global.clearSinks();
            logFromC(LogLevel.FATAL, "unheard");
            global.addSink(LogSink.system());
            logFromC(LogLevel.WARNING, "again");
        }
    }

    static final class WithoutLogger {
        static void main(String[] args) {
            switch (args[0]) {
                case "task" -> NativeTask.of(CFunctions.STORE_TIME, MemorySegment.NULL);
                case "group" -> new WorkContractGroup(1).nativeHandle();
                default -> new EventBus().nativeHandle();
            }
            logFromC(LogLevel.ERROR, "shown");
        }
    }

    static final class OnConsole {
        static void main() {
            Logger logger = new Logger("Console");
            logger.addSink(new ConsoleSink());
            logger.warning("a", "mild");
            logger.error("a", "grave");
        }
    }

    static final class Bottomless {
        static void main() {
            Logger logger = new Logger("Deep");
            AtomicInteger heard = new AtomicInteger();
            logger.addSink(_ -> heard.incrementAndGet());
            logger.info("a", "first, so that no class is initialised on a full stack");
            descend(logger);
            System.out.println(heard.get() > 1 ? "heard" : "silent");
        }

        /** Overflows the stack, then tries to log from each frame on the way back until that works. */
        @SuppressWarnings("InfiniteRecursion")
        private static void descend(Logger logger) {
            try {
                descend(logger);
            } catch (StackOverflowError overflow) {
                logger.info("a", "deep");
            }
        }
    }
}
