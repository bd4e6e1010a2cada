package io.entropycore.application;

import io.entropycore.concurrency.WorkService;
import io.entropycore.internal.Arguments;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.application.LoopCalls;
import io.entropycore.service.EntropyServiceRegistry;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The process's services and main loop. Thread-safe.
 *
 * {@snippet :
 * EntropyApplication app = EntropyApplication.shared();
 * app.getServices().registerService(new AudioService());
 * app.setDelegate(new Game());
 * System.exit(app.run());
 * }
 *
 * <p>When the JVM shuts down during a run, for a signal or {@link System#exit}, a shutdown hook terminates the run and
 * waits for it until the shutdown deadline. If the loop's thread has itself called exit, or waits for a task that has,
 * another thread stops the services. The exit status is the JVM's.
 */
public final class EntropyApplication {
    private static final Object LOCK = new Object(); // guards every field
    private static final EntropyAppDelegate DEFAULTS = new EntropyAppDelegate() {};
    private static @Nullable EntropyApplication shared;

    private final EntropyServiceRegistry services = new EntropyServiceRegistry();
    private Config config = Config.DEFAULT;
    private EntropyAppDelegate delegate = DEFAULTS;
    private ApplicationRun.@Nullable Stepping stepping;
    private boolean running;

    private EntropyApplication() {}

    /**
     * An application's settings.
     *
     * @param workerThreads for the {@link WorkService} that a run adds; 0 is one per processor
     * @param shutdownDeadline how long a JVM that is shutting down waits for the run to end
     * @param mainLoopInterval from one {@link EntropyAppDelegate#mainLoop()} to the next; with zero the loop never
     *     sleeps, for a delegate that paces itself
     */
    public record Config(int workerThreads, Duration shutdownDeadline, Duration mainLoopInterval) {
        /** One worker per processor, a deadline of 3 seconds and 60 frames a second. */
        public static final Config DEFAULT =
                new Config(0, Duration.ofSeconds(3), Duration.ofSeconds(1).dividedBy(60));

        /**
         * Checks the settings.
         *
         * @throws IllegalArgumentException if one is negative, or there are more threads than a service allows
         */
        public Config {
            Arguments.inRange(workerThreads, 0, WorkService.MAX_THREADS, "workerThreads");
            Arguments.notNegative(shutdownDeadline, "shutdownDeadline");
            Arguments.notNegative(mainLoopInterval, "mainLoopInterval");
        }

        /**
         * Changes one setting.
         *
         * @param threads the new number of workers
         * @return a copy with that number
         */
        public Config withWorkerThreads(int threads) {
            return new Config(threads, shutdownDeadline, mainLoopInterval);
        }

        /**
         * Changes one setting.
         *
         * @param deadline the new shutdown deadline
         * @return a copy with that deadline
         */
        public Config withShutdownDeadline(Duration deadline) {
            return new Config(workerThreads, deadline, mainLoopInterval);
        }

        /**
         * Changes one setting.
         *
         * @param interval the new time between frames
         * @return a copy with that interval
         */
        public Config withMainLoopInterval(Duration interval) {
            return new Config(workerThreads, shutdownDeadline, interval);
        }
    }

    /** {@return the one application} */
    public static EntropyApplication shared() {
        synchronized (LOCK) {
            if (shared == null) {
                shared = new EntropyApplication();
            }
            return shared;
        }
    }

    /**
     * Replaces the settings.
     *
     * @param config those of the next run
     * @throws IllegalStateException if the application is running
     */
    public void configure(Config config) {
        Objects.requireNonNull(config, "config");
        synchronized (LOCK) {
            requireIdle();
            this.config = config;
        }
    }

    /**
     * Replaces the delegate.
     *
     * @param delegate that of the next run, or null for none
     * @throws IllegalStateException if the application is running
     */
    public void setDelegate(@Nullable EntropyAppDelegate delegate) {
        synchronized (LOCK) {
            requireIdle();
            this.delegate = Objects.requireNonNullElse(delegate, DEFAULTS);
        }
    }

    /**
     * Has each frame take the simulation's steps that are due, then call the delegate's {@code mainLoop}, and then
     * render. What the simulation throws is treated as the delegate's.
     *
     * @param simulation that of the next run, or null for none
     * @param step the time that one update stands for
     * @param maxUpdatesPerFrame further steps are given up, so that a simulation which cannot keep up slows down
     * @throws IllegalArgumentException unless the step and the bound are positive, even for no simulation
     * @throws IllegalStateException if the application is running
     */
    public void setFixedStep(@Nullable FixedStep simulation, Duration step, int maxUpdatesPerFrame) {
        if (!Objects.requireNonNull(step, "step").isPositive()) {
            throw new IllegalArgumentException("step must be positive, but is " + step);
        }
        Arguments.inRange(maxUpdatesPerFrame, 1, Integer.MAX_VALUE, "maxUpdatesPerFrame");
        synchronized (LOCK) {
            requireIdle();
            stepping = simulation == null
                    ? null
                    : new ApplicationRun.Stepping(simulation, NativeWait.nanos(step), maxUpdatesPerFrame);
        }
    }

    /** {@return the services that a run loads and starts} */
    public EntropyServiceRegistry getServices() {
        return services;
    }

    /**
     * Adds a {@code WorkService} and a {@code TimerService} for this run if they are absent, loads and starts the
     * services, loops until terminated, then stops and unloads them. It may be called again afterwards.
     *
     * <p>If a service cannot be loaded or started, the others are shut down and its exception is thrown. An interrupt
     * acts as {@code terminate(0)}, and is kept for the caller.
     *
     * @return the code given to {@link #terminate}, or 1 in place of 0 if the delegate was told of an exception
     * @throws IllegalStateException if the application is running, the JVM is shutting down, or a service's dependency
     *     is missing or circular
     */
    public int run() {
        ApplicationRun run;
        synchronized (LOCK) {
            requireIdle();
            run = new ApplicationRun(services, delegate, config, stepping);
            running = true;
        }
        int code;
        try {
            run.execute();
        } finally {
            synchronized (LOCK) {
                running = false;
                code = LoopCalls.finish();
            }
        }
        return code;
    }

    /**
     * Ends the loop after the current frame or batch of work. Between runs, it ends the next one once that has launched.
     *
     * @param code what {@link #run()} returns; the first one given counts
     */
    public void terminate(int code) {
        LoopCalls.terminate(code);
    }

    /** Has the loop ask {@link EntropyAppDelegate#shouldTerminate()}, as for a window's close button. */
    public void requestTermination() {
        LoopCalls.requestTermination();
    }

    /** {@return whether some thread is inside {@link #run()}} */
    public boolean isRunning() {
        synchronized (LOCK) {
            return running;
        }
    }

    private void requireIdle() {
        if (running) {
            throw new IllegalStateException("the application is running");
        }
    }
}
