package io.entropycore.concurrency;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MainThreadExecutorTest {
    @Test
    void aChainMovesFromAWorkerToTheThreadThatPumps() throws InterruptedException {
        try (var group = new WorkContractGroup(8);
                var service = WorkService.builder().threads(2).build()) {
            service.addWorkContractGroup(group);
            service.start();
            Thread[] threads = new Thread[2];
            CompletableFuture<Void> shown = CompletableFuture.supplyAsync(Thread::currentThread, group)
                    .thenAcceptAsync(
                            loader -> {
                                threads[0] = loader;
                                threads[1] = Thread.currentThread();
                            },
                            group.mainThreadExecutor());

            assertTrue(service.awaitMainThreadWork(Duration.ofSeconds(60)));
            assertFalse(shown.isDone());
            assertEquals(1, group.executeAllMainThreadWork());
            assertTrue(shown.isDone());
            assertNotSame(Thread.currentThread(), threads[0]);
            assertSame(Thread.currentThread(), threads[1]);
        }
    }

    @Test
    void takesMoreStagesThanTheGroupHasSlots() {
        try (var group = new WorkContractGroup(2)) {
            List<CompletableFuture<Integer>> stages = IntStream.range(0, 50)
                    .mapToObj(i -> CompletableFuture.supplyAsync(() -> i, group.mainThreadExecutor()))
                    .toList();
            assertEquals(50, group.executeAllMainThreadWork());
            assertEquals(
                    1225, stages.stream().mapToInt(CompletableFuture::resultNow).sum());
        }
    }

    @Test
    void aClosedGroupFailsTheStage() {
        var group = new WorkContractGroup(2);
        var source = new CompletableFuture<String>();
        CompletableFuture<Void> stage = source.thenAcceptAsync(_ -> {}, group.mainThreadExecutor());
        group.close();
        source.complete("late");
        assertInstanceOf(RejectedExecutionException.class, stage.exceptionNow());
    }
}
