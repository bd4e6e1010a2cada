package io.entropycore.application;

import io.entropycore.concurrency.WorkService;
import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.application.LoopCalls;
import io.entropycore.internal.application.ShutdownHook;
import io.entropycore.internal.concurrency.NativeService;
import io.entropycore.internal.service.ServicePeer;
import io.entropycore.service.EntropyService;
import io.entropycore.service.EntropyServiceRegistry;
import io.entropycore.service.ServiceState;
import io.entropycore.timer.TimerService;
import java.lang.ref.Reference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@link EntropyApplication#run()}. The core decides the order of services, which are due, each turn of the
 * loop and the exit code. The calls are made from here, so that no native frame lies under user code or a wait.
 */
final class ApplicationRun {
    record Stepping(FixedStep simulation, long stepNanos, int mostPerFrame) {}

    private static final int HEAP_FOR_A_SHUTDOWN = 256 << 10;
    private static final long HEAP_RETRY_NANOS = 20_000_000;

    private final EntropyServiceRegistry services;
    private final EntropyAppDelegate delegate;
    private final EntropyApplication.Config config;
    private final @Nullable Stepping stepping;
    private final long shutdownDeadlineNanos;
    private final Deque<Runnable> removals = new ArrayDeque<>(); // of the services that this run added
    private final List<ServiceInRun> order = new ArrayList<>(); // every service it has seen, dependencies first
    // The rest of the shutdown, once begun. Guarded by this object's monitor, as another thread may have to go on.
    private @Nullable Deque<Runnable> shutdownSteps;
    private Thread shuttingDown = Thread.currentThread(); // the one that may take those steps
    private volatile boolean delegateLaunched;
    private boolean interrupted;

    ApplicationRun(
            EntropyServiceRegistry services,
            EntropyAppDelegate delegate,
            EntropyApplication.Config config,
            @Nullable Stepping stepping) {
        this.stepping = stepping;
        this.services = services;
        this.delegate = delegate;
        this.config = config;
        shutdownDeadlineNanos = NativeWait.nanos(config.shutdownDeadline());
        LoopCalls.initialise();
    }

    /** Throws what kept a service from loading or starting, once the others are shut down. */
    void execute() {
        try (var _ = new ShutdownHook(config.shutdownDeadline(), this::takeOverShutdown)) {
            try {
                launchAndLoop();
            } finally {
                shutDown();
            }
        } finally {
            NativeWait.keepInterrupt(interrupted);
        }
    }

    private void launchAndLoop() {
        addMissingServices();
        bringUp(EntropyService::load, ServiceState.LOADED);
        delegateLaunched = true;
        if (!attempt(delegate::willFinishLaunching)) {
            return;
        }
        bringUp(EntropyService::load, ServiceState.LOADED);
        WorkService work = services.get(WorkService.class)
                .orElseThrow(() ->
                        new IllegalStateException("the application's WorkService was unregistered while it launched"));
        services.get(TimerService.class)
                .filter(timers -> ServicePeer.of(timers).isDue(ServiceState.STARTED.ordinal()))
                .ifPresent(timers -> timers.setWorkService(work));
        bringUp(EntropyService::start, ServiceState.STARTED);
        attempt(() -> {
            delegate.didFinishLaunching();
            loop(NativeService.of(work));
        });
    }

    private void addMissingServices() {
        if (!services.has(WorkService.class)) {
            WorkService work =
                    WorkService.builder().threads(config.workerThreads()).build();
            addForThisRun(work, work::close);
        }
        if (!services.has(TimerService.class)) {
            TimerService timers = new TimerService();
            addForThisRun(timers, timers::close);
        }
    }

    private synchronized void addForThisRun(EntropyService service, Runnable close) {
        removals.push(() -> {
            if (services.isValid(service)) {
                services.unregisterService(service.getClass());
            }
            close.run();
        });
        services.registerService(service);
    }

    private void bringUp(Consumer<EntropyService> hook, ServiceState target) {
        for (ServiceInRun each : rememberOrder()) {
            if (services.isValid(each.service())) {
                each.advanceIfDue(hook, target);
            }
        }
    }

    private synchronized List<ServiceInRun> rememberOrder() {
        List<ServiceInRun> current = services.dependencyOrder().stream()
                .map(service -> new ServiceInRun(service, ServicePeer.of(service)))
                .toList();
        // Those that have left the registry go last: nothing that is still in it can depend on them.
        order.removeIf(seen -> current.stream().anyMatch(each -> each.peer().equals(seen.peer())));
        order.addAll(0, current);
        return current;
    }

    // Its own steps need no heap.
    private void loop(NativeService work) {
        LoopCalls.begin(NativeWait.nanos(config.mainLoopInterval()));
        if (stepping != null) {
            LoopCalls.beginSteps(stepping.stepNanos(), stepping.mostPerFrame());
        }
        while (!noticeInterrupt()) {
            int turn = LoopCalls.nextTurn();
            if (turn == LoopCalls.EXIT) {
                return;
            } else if (turn == LoopCalls.ASK_TO_TERMINATE) {
                if (delegate.shouldTerminate()) {
                    LoopCalls.terminate(0);
                }
            } else if (turn == LoopCalls.FRAME) {
                work.pump(LoopCalls.PUMP_LIMIT);
                frame();
            } else if (sleepUntilWork(work)) {
                work.pump(LoopCalls.PUMP_LIMIT);
            }
        }
    }

    private void frame() {
        if (stepping == null) {
            delegate.mainLoop();
            return;
        }
        for (int due = LoopCalls.stepsDue(); due > 0; due--) {
            stepping.simulation().update();
        }
        delegate.mainLoop();
        stepping.simulation().render(LoopCalls.stepRemainder());
    }

    private boolean sleepUntilWork(NativeService work) {
        try {
            return work.awaitMainThreadWork(LoopCalls.sleepNanos());
        } catch (InterruptedException e) {
            interrupted = true;
            return false;
        }
    }

    /** Takes the thread's interrupt until the run is over, so that it does not cut the services' shutdown short. */
    private boolean noticeInterrupt() {
        interrupted |= Thread.interrupted();
        return interrupted;
    }

    // Services need some heap to stop. If other code has filled it, that may soon let go.
    private void awaitHeap() {
        for (long start = System.nanoTime(); System.nanoTime() - start < shutdownDeadlineNanos; ) {
            try {
                Reference.reachabilityFence(new byte[HEAP_FOR_A_SHUTDOWN]);
                return;
            } catch (OutOfMemoryError full) {
                LockSupport.parkNanos(HEAP_RETRY_NANOS);
            }
        }
    }

    // A step may wake the thread that was stuck, which must not then take the next ones at the same time.
    private void takeOverShutdown() {
        synchronized (this) {
            shuttingDown = Thread.currentThread();
        }
        shutDown();
    }

    private void shutDown() {
        awaitHeap();
        for (Runnable step = nextShutdownStep(); step != null; step = nextShutdownStep()) {
            attempt(step);
        }
    }

    private synchronized @Nullable Runnable nextShutdownStep() {
        if (!shuttingDown.equals(Thread.currentThread())) {
            return null;
        }
        if (shutdownSteps == null) {
            Deque<Runnable> steps = new ArrayDeque<>();
            if (delegateLaunched) {
                steps.add(delegate::willTerminate);
            }
            steps.add(() -> planBringingDown(steps));
            shutdownSteps = steps;
        }
        return shutdownSteps.poll();
    }

    @SuppressWarnings("EmptyCatch")
    private synchronized void planBringingDown(Deque<Runnable> steps) {
        try {
            rememberOrder();
        } catch (IllegalStateException noOrderLeft) {
            // That of the launch still holds.
        }
        for (ServiceInRun each : order.reversed()) {
            steps.add(() -> each.advanceIfDue(EntropyService::stop, ServiceState.STOPPED));
        }
        for (ServiceInRun each : order.reversed()) {
            steps.add(() -> each.advanceIfDue(EntropyService::unload, ServiceState.UNLOADED));
        }
        steps.addAll(removals);
    }

    /** Runs the action and says whether it returned. If not, the delegate is told and the run fails. */
    private boolean attempt(Runnable action) {
        try {
            action.run();
            return true;
        } catch (Throwable failure) {
            LoopCalls.fail();
            try {
                delegate.didCatchUnhandledException(failure);
            } catch (Throwable handlerFailure) {
                ErrorReporter.reportToThread(handlerFailure);
            }
            return false;
        }
    }

    private record ServiceInRun(EntropyService service, ServicePeer peer) {
        void advanceIfDue(Consumer<EntropyService> hook, ServiceState target) {
            if (peer.isDue(target.ordinal())) {
                hook.accept(service);
                peer.advance(target.ordinal());
            }
        }
    }
}
