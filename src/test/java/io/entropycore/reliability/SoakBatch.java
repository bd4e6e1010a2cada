package io.entropycore.reliability;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.entropycore.EntropyExecutors;
import io.entropycore.concurrency.ScheduleResult;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkContractHandle;
import io.entropycore.concurrency.WorkService;
import io.entropycore.event.EventBus;
import io.entropycore.event.Subscription;
import io.entropycore.graph.NodeHandle;
import io.entropycore.graph.WorkGraph;
import io.entropycore.timer.Timer;
import io.entropycore.timer.TimerService;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * A group, a bus, a graph and perhaps a pool that live for some tens of thousands of tasks. Each task has a mark, which
 * it sets by running, or its poster sets on being told that it will not run. Every mark must be set exactly once.
 */
final class SoakBatch {
    private static final int SIZE = 1 << 16;
    private static final int BURST = 256;
    private static final Duration HANG = Duration.ofSeconds(60);

    private final WorkService workers;
    private final TimerService timers;
    private final SplittableRandom random;
    private final WorkContractGroup group;
    private final EventBus bus = new EventBus();
    private final AtomicIntegerArray marks = new AtomicIntegerArray(SIZE);
    private final Semaphore timersRun = new Semaphore(0);
    private int issued;
    private int withdrawn;
    private int timersKept;

    SoakBatch(WorkService workers, TimerService timers, SplittableRandom random) {
        this.workers = workers;
        this.timers = timers;
        this.random = random;
        group = new WorkContractGroup(1 << random.nextInt(6, 14));
    }

    /** Returns the number of tasks that ran. */
    int run() {
        try (group;
                bus) {
            workers.addWorkContractGroup(group);
            while (issued < SIZE) {
                postBurst();
            }
            require(timersRun.tryAcquire(timersKept, HANG.toSeconds(), SECONDS), "a timer never ran");
            require(group.await(HANG), "the group never became idle");
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
        for (int task = 0; task < SIZE; task++) {
            require(marks.get(task) == 1, "a task was lost");
        }
        return SIZE - withdrawn;
    }

    private void postBurst() throws InterruptedException {
        int first = issued;
        issued += BURST;
        switch (random.nextInt(64)) {
            case 0, 1 -> setTimers(first);
            case 2, 3 -> createContracts(first);
            case 4, 5 -> publishEvents(first);
            case 6, 7 -> group.execute(() -> execute(first));
            case 8 -> runGraph(first);
            case 9 -> group.parallelFor(first, first + BURST, this::mark);
            case 10 -> changeWorkers(first);
            default -> execute(first);
        }
    }

    private void execute(int first) {
        for (int task = first; task < first + BURST; task++) {
            group.execute(task(task));
        }
    }

    private void setTimers(int first) {
        for (int task = first; task < first + BURST; task++) {
            Runnable body = task(task);
            Timer timer = timers.scheduleTimer(Duration.ofNanos(random.nextInt(200_000)), () -> {
                body.run();
                timersRun.release();
            });
            if (random.nextBoolean() && timer.invalidate()) {
                withdraw(task);
            } else {
                timersKept++;
            }
        }
    }

    private void createContracts(int first) {
        for (int task = first; task < first + BURST; task++) {
            WorkContractHandle contract = group.createContract(task(task));
            if (contract.schedule() != ScheduleResult.SCHEDULED) {
                withdraw(task); // the group was full
            } else if (random.nextBoolean() && contract.unschedule() == ScheduleResult.NOT_SCHEDULED) {
                contract.release();
                withdraw(task);
            }
        }
    }

    private void publishEvents(int first) {
        try (Subscription _ = bus.subscribe(Integer.class, task -> group.execute(task(task)))) {
            for (int task = first; task < first + BURST; task++) {
                bus.publish(task);
            }
        }
    }

    private void runGraph(int first) throws InterruptedException {
        try (WorkGraph graph = new WorkGraph(group)) {
            NodeHandle[] nodes = new NodeHandle[BURST];
            for (int i = 0; i < BURST; i++) {
                nodes[i] =
                        graph.addContinuation(i == 0 ? List.of() : List.of(nodes[random.nextInt(i)]), task(first + i));
            }
            graph.execute();
            require(graph.await(HANG).isPresent(), "the graph never finished");
        }
    }

    private void changeWorkers(int first) throws InterruptedException {
        if (random.nextInt(8) != 0) {
            workers.removeWorkContractGroup(group);
            execute(first);
            workers.addWorkContractGroup(group);
            return;
        }
        ScheduledExecutorService pool = EntropyExecutors.newScheduledPool(2);
        for (int task = first; task < first + BURST; task += 2) {
            pool.execute(task(task));
            pool.schedule(task(task + 1), random.nextInt(200), MICROSECONDS);
        }
        pool.shutdown();
        require(pool.awaitTermination(HANG.toSeconds(), SECONDS), "the pool never terminated");
    }

    private Runnable task(int task) {
        return () -> mark(task);
    }

    private void withdraw(int task) {
        withdrawn++;
        mark(task);
    }

    private void mark(int task) {
        require(marks.getAndIncrement(task) == 0, "a task ran twice, or although it was withdrawn");
    }

    private static void require(boolean condition, String failure) {
        if (!condition) {
            throw new AssertionError(failure);
        }
    }
}
