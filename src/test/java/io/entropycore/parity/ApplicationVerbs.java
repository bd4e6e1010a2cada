package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.application.EntropyAppDelegate;
import io.entropycore.application.EntropyApplication;
import io.entropycore.application.FixedStep;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.service.EntropyServiceRegistry;
import java.time.Duration;

/** The {@code a.} verbs, which only our own scenarios use. They all come from the scenario's thread. */
final class ApplicationVerbs implements Verbs, EntropyAppDelegate, FixedStep {
    private final EntropyApplication app = EntropyApplication.shared();
    private final World world;
    private final WorkContractGroup group;
    private boolean agrees = true;

    ApplicationVerbs(World world) {
        this.world = world;
        group = world.own(World.Stage.GROUPS, new WorkContractGroup(8));
        world.own(World.Stage.OTHERS, this::restore);
    }

    @Override
    public Object run(Step step) throws Exception {
        return switch (step.verb()) {
            case "a.new" -> ok(() -> prepare(step.arg(0)));
            case "a.steps" -> ok(() -> app.setFixedStep(this, Duration.ofMillis(step.longArg(0)), step.intArg(1)));
            case "a.post" -> ok(() -> post(step.arg(0)));
            case "a.agree" -> ok(() -> agrees = Boolean.parseBoolean(step.arg(0)));
            case "a.terminate" -> ok(() -> app.terminate(step.intArg(0)));
            case "a.request" -> ok(app::requestTermination);
            case "a.run" -> app.run();
            case "a.running" -> app.isRunning();
            case "a.dropWorkers" -> app.getServices().unregisterService(WorkService.class);
            default -> throw step.unknown();
        };
    }

    private void prepare(String registryName) {
        app.configure(EntropyApplication.Config.DEFAULT.withWorkerThreads(1).withMainLoopInterval(Duration.ZERO));
        app.setDelegate(this);
        world.names(EntropyServiceRegistry.class).put(registryName, app.getServices());
    }

    private void post(String name) {
        app.getServices().get(WorkService.class).orElseThrow().addWorkContractGroup(group);
        group.mainThreadExecutor().execute(world.callback(name));
    }

    private void restore() {
        app.configure(EntropyApplication.Config.DEFAULT);
        app.setDelegate(null);
        app.setFixedStep(null, Duration.ofSeconds(1), 1);
        RegistryVerbs.removeScripted(app.getServices());
    }

    @Override
    public void willFinishLaunching() {
        world.callback("willLaunch").run();
    }

    @Override
    public void didFinishLaunching() {
        world.callback("didLaunch").run();
    }

    @Override
    public void mainLoop() {
        world.callback("frame").run();
    }

    @Override
    public boolean shouldTerminate() {
        world.callback("asked").run();
        return agrees;
    }

    @Override
    public void willTerminate() {
        world.callback("willTerminate").run();
    }

    @Override
    public void didCatchUnhandledException(Throwable failure) {
        world.callback("caught").run();
    }

    @Override
    public void update() {
        world.callback("update").run();
    }

    @Override
    public void render(double remainder) {
        world.callback("render").run();
    }
}
