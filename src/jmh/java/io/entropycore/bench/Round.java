package io.entropycore.bench;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;

/** The work that every side gets: tasks that each increment their own padded cell and count a latch down. */
final class Round {
    private static final int LONGS_PER_CELL = 16;

    final Runnable[] tasks;
    private final long[] cells;
    // Published to the tasks by whatever hands them over.
    private CountDownLatch latch = new CountDownLatch(0);
    private long rounds;

    Round(int size) {
        this(size, _ -> {});
    }

    /** Each task first calls {@code extra} with its index. */
    Round(int size, IntConsumer extra) {
        cells = new long[(size + 2) * LONGS_PER_CELL];
        tasks = new Runnable[size];
        for (int i = 0; i < size; i++) {
            int index = i;
            tasks[i] = () -> {
                extra.accept(index);
                cells[(index + 1) * LONGS_PER_CELL]++;
                latch.countDown();
            };
        }
    }

    void begin() {
        latch = new CountDownLatch(tasks.length);
        rounds++;
    }

    void await() throws InterruptedException {
        if (!latch.await(1, TimeUnit.MINUTES)) {
            throw new IllegalStateException(latch.getCount() + " tasks did not run");
        }
    }

    /** Fails unless every task ran exactly once in every round. */
    void verify() {
        for (int i = 0; i < tasks.length; i++) {
            long runs = cells[(i + 1) * LONGS_PER_CELL];
            if (runs != rounds) {
                throw new IllegalStateException("task " + i + " ran " + runs + " times in " + rounds + " rounds");
            }
        }
    }
}
