package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.concurrency.AdaptiveRankingScheduler;
import io.entropycore.concurrency.DirectScheduler;
import io.entropycore.concurrency.MainThreadWorkResult;
import io.entropycore.concurrency.RandomScheduler;
import io.entropycore.concurrency.RoundRobinScheduler;
import io.entropycore.concurrency.SpinningDirectScheduler;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkScheduler;
import io.entropycore.concurrency.WorkService;
import java.time.Duration;
import java.util.List;

/** The {@code s.} and {@code k.} verbs. */
final class ServiceVerbs implements Verbs {
    private final World world;

    ServiceVerbs(World world) {
        this.world = world;
    }

    @Override
    public Object run(Step step) throws Exception {
        return switch (step.verb()) {
            case "s.new" -> {
                WorkService.Builder builder = WorkService.builder().threads(step.intArg(1));
                if (step.has(2)) {
                    builder.scheduler(scheduler(step.arg(2)));
                }
                WorkService service = world.own(World.Stage.SERVICES, builder.build());
                yield ok(() -> world.names(WorkService.class).put(step.arg(0), service));
            }
            case "k.new" -> {
                WorkScheduler scheduler = scheduler(step.arg(1));
                world.names(WorkScheduler.class).put(step.arg(0), scheduler);
                yield scheduler.getName();
            }
            case "k.pick" -> pick(world.get(WorkScheduler.class, step.arg(0)), step.argsFrom(1));
            case "k.reset" -> ok(world.get(WorkScheduler.class, step.arg(0))::reset);
            default -> onService(step, world.get(WorkService.class, step.arg(0)));
        };
    }

    private Object onService(Step step, WorkService service) throws Exception {
        return switch (step.verb()) {
            case "s.close" -> ok(service::close);
            case "s.add" -> service.addWorkContractGroup(group(step.arg(1)));
            case "s.remove" -> service.removeWorkContractGroup(group(step.arg(1)));
            case "s.start" -> ok(service::start);
            case "s.stop" -> ok(service::stop);
            case "s.requestStop" -> ok(service::requestStop);
            case "s.waitForStop" -> ok(service::waitForStop);
            case "s.clear" -> ok(service::clear);
            case "s.running" -> service.isRunning();
            case "s.hasMain" -> service.hasMainThreadWork();
            case "s.groups" -> service.getWorkContractGroupCount();
            case "s.pump" -> {
                MainThreadWorkResult result =
                        step.has(1) ? service.executeMainThreadWork(step.intArg(1)) : service.executeMainThreadWork();
                yield List.of(result.contractsExecuted(), result.groupsWithWork(), result.moreWorkAvailable());
            }
            case "s.pumpGroup" ->
                step.has(2)
                        ? service.executeMainThreadWork(group(step.arg(1)), step.intArg(2))
                        : service.executeMainThreadWork(group(step.arg(1)));
            case "s.config" ->
                List.of(
                        service.getThreadCount(),
                        service.getSoftFailureCount(),
                        service.getFailureSleepTime().toNanos());
            case "s.tune" ->
                List.of(
                        service.setSoftFailureCount(step.intArg(1)),
                        service.setFailureSleepTime(Duration.ofNanos(step.longArg(2)))
                                .toNanos());
            default -> throw step.unknown();
        };
    }

    private WorkContractGroup group(String name) {
        return world.get(WorkContractGroup.class, name);
    }

    private List<Object> pick(WorkScheduler scheduler, List<String> names) {
        List<WorkContractGroup> groups = names.stream().map(this::group).toList();
        WorkScheduler.Selection selection = scheduler.selectNextGroup(groups);
        return List.of(selection.group().map(group -> names.get(groups.indexOf(group))), selection.shouldSleep());
    }

    private static WorkScheduler scheduler(String kind) {
        return switch (kind) {
            case "adaptive" -> new AdaptiveRankingScheduler(8, 16, 4);
            case "roundrobin" -> new RoundRobinScheduler();
            case "random" -> new RandomScheduler();
            case "direct" -> new DirectScheduler();
            case "spinning" -> new SpinningDirectScheduler();
            default -> throw new MalformedStepException("unknown scheduler " + kind);
        };
    }
}
