package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.WorkService;
import io.entropycore.timer.Timer;
import io.entropycore.timer.TimerService;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The {@code t.} verbs. */
final class TimerVerbs implements Verbs {
    private final World world;

    TimerVerbs(World world) {
        this.world = world;
    }

    @Override
    public Object run(Step step) throws Exception {
        String name = step.arg(0);
        return switch (step.verb()) {
            case "t.new" ->
                ok(() -> world.names(TimerService.class).put(name, world.own(World.Stage.TIMERS, new TimerService())));
            case "t.cancel" -> ok(() -> timer(name).ifPresent(Timer::invalidate));
            case "t.valid" -> timer(name).map(Timer::isValid).orElse(false);
            case "t.info" ->
                List.of(
                        timer(name)
                                .map(Timer::getInterval)
                                .orElse(Duration.ZERO)
                                .toMillis(),
                        timer(name).map(Timer::isRepeating).orElse(false));
            default -> onService(step, world.get(TimerService.class, name));
        };
    }

    private Object onService(Step step, TimerService service) throws Exception {
        return switch (step.verb()) {
            case "t.load" -> ok(service::load);
            case "t.stop" -> ok(service::stop);
            case "t.start" -> {
                service.setWorkService(world.get(WorkService.class, step.arg(1)));
                yield ok(service::start);
            }
            case "t.after" -> ok(() -> schedule(step, service));
            case "t.active" -> service.getActiveTimerCount();
            case "t.poll" -> service.processReadyTimers();
            case "t.identity" -> List.of(service.id(), service.name(), service.version(), service.dependsOn());
            default -> throw step.unknown();
        };
    }

    // The monitor makes a script that names its own timer wait until the name is bound.
    private synchronized void schedule(Step step, TimerService service) {
        Timer timer = service.scheduleTimer(
                Duration.ofMillis(step.longArg(2)),
                world.callback(step.arg(1)),
                step.flag(3, "repeat"),
                step.flag(3, "main") ? ExecutionType.MAIN_THREAD : ExecutionType.ANY_THREAD);
        Timer replaced = world.names(Timer.class).put(step.arg(1), timer);
        if (replaced != null) {
            // The scenarios were recorded in C++, where overwriting a handle cancels its timer.
            replaced.invalidate();
        }
    }

    private synchronized Optional<Timer> timer(String name) {
        return Optional.ofNullable(world.names(Timer.class).get(name));
    }
}
