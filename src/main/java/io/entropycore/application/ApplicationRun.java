package io.entropycore.application;

import io.entropycore.concurrency.WorkService;
import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.bindings.host_application_h;
import io.entropycore.internal.service.ServicePeer;
import io.entropycore.service.EntropyService;
import io.entropycore.service.EntropyServiceRegistry;
import io.entropycore.service.ServiceState;
import io.entropycore.timer.TimerService;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;

/**
 * One call of {@link EntropyApplication#run()}. The core decides the order of services, which are due, each turn of the
 * loop and the exit code. The calls are made from here, so that no native frame lies under user code or a wait.
 */
final class ApplicationRun {
    private final EntropyServiceRegistry services;
    private final EntropyAppDelegate delegate;
    private final EntropyApplication.Config config;
    private final Deque<Runnable> removals = new ArrayDeque<>(); // of the services that this run added
    private final List<ServiceInRun> order = new ArrayList<>(); // every service it has seen, dependencies first
    private boolean delegateLaunched;
    private boolean interrupted;

    ApplicationRun(EntropyServiceRegistry services, EntropyAppDelegate delegate, EntropyApplication.Config config) {
        this.services = services;
        this.delegate = delegate;
        this.config = config;
    }

    /** Throws what kept a service from loading or starting, once the others are shut down. */
    void execute() {
        try (var _ = new ShutdownHook(config.shutdownDeadline())) {
            try {
                launchAndLoop();
            } finally {
                shutDown();
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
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
            loop(work);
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

    private void addForThisRun(EntropyService service, Runnable close) {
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

    private List<ServiceInRun> rememberOrder() {
        List<ServiceInRun> current = services.dependencyOrder().stream()
                .map(service -> new ServiceInRun(service, ServicePeer.of(service)))
                .toList();
        // Those that have left the registry go last: nothing that is still in it can depend on them.
        order.removeIf(seen -> current.stream().anyMatch(each -> each.peer().equals(seen.peer())));
        order.addAll(0, current);
        return current;
    }

    private void loop(WorkService work) {
        host_application_h.entropy_loop_begin(NativeWait.nanos(config.mainLoopInterval()));
        while (!noticeInterrupt()) {
            int turn = host_application_h.entropy_loop_next_turn();
            if (turn == host_application_h.ENTROPY_LOOP_EXIT()) {
                return;
            } else if (turn == host_application_h.ENTROPY_LOOP_ASK_TO_TERMINATE()) {
                if (delegate.shouldTerminate()) {
                    host_application_h.entropy_loop_terminate(0);
                }
            } else if (turn == host_application_h.ENTROPY_LOOP_FRAME()) {
                work.executeMainThreadWork(host_application_h.ENTROPY_LOOP_PUMP_LIMIT());
                delegate.mainLoop();
            } else if (sleepUntilWork(work)) {
                work.executeMainThreadWork(host_application_h.ENTROPY_LOOP_PUMP_LIMIT());
            }
        }
    }

    private boolean sleepUntilWork(WorkService work) {
        try {
            return work.awaitMainThreadWork(Duration.ofNanos(host_application_h.entropy_loop_sleep_time_ns()));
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

    @SuppressWarnings("EmptyCatch")
    private void shutDown() {
        if (delegateLaunched) {
            attempt(delegate::willTerminate);
        }
        try {
            rememberOrder();
        } catch (IllegalStateException noOrderLeft) {
            // That of the launch still holds.
        }
        bringDown(EntropyService::stop, ServiceState.STOPPED);
        bringDown(EntropyService::unload, ServiceState.UNLOADED);
        removals.forEach(this::attempt);
    }

    private void bringDown(Consumer<EntropyService> hook, ServiceState target) {
        order.reversed().forEach(each -> attempt(() -> each.advanceIfDue(hook, target)));
    }

    /** Runs the action and says whether it returned. If not, the delegate is told and the run fails. */
    private boolean attempt(Runnable action) {
        try {
            action.run();
            return true;
        } catch (Throwable failure) {
            host_application_h.entropy_loop_fail();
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
