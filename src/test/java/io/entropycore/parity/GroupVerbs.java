package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.concurrency.CapacityCallback;
import io.entropycore.concurrency.ConcurrencyProvider;
import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkContractHandle;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntSupplier;

/** The {@code g.} and {@code h.} verbs. */
final class GroupVerbs implements Verbs {
    private final World world;
    private final Map<String, WorkContractHandle> handles = new ConcurrentHashMap<>();
    private final Map<String, CapacityCallback> watchers = new ConcurrentHashMap<>();

    GroupVerbs(World world) {
        this.world = world;
    }

    @Override
    public Object run(Step step) throws Exception {
        return switch (step.verb()) {
            case "g.new" -> {
                var group = world.own(World.Stage.GROUPS, new WorkContractGroup(step.intArg(1)));
                yield ok(() -> world.names(WorkContractGroup.class).put(step.arg(0), group));
            }
            case "h.schedule" -> handle(step, 0).schedule();
            case "h.unschedule" -> handle(step, 0).unschedule();
            case "h.release" -> ok(handle(step, 0)::release);
            case "h.copy" -> ok(() -> bind(step, handle(step, 0).copy()));
            case "h.flags" -> {
                WorkContractHandle handle = handle(step, 0);
                yield List.of(handle.isValid(), handle.isScheduled(), handle.isExecuting());
            }
            default -> onGroup(step, world.get(WorkContractGroup.class, step.arg(0)));
        };
    }

    private Object onGroup(Step step, WorkContractGroup group) throws Exception {
        boolean main = step.flag(2, "main");
        return switch (step.verb()) {
            case "g.close" -> ok(group::close);
            case "g.create" -> create(step, group, main).isValid();
            case "g.post" -> create(step, group, main).schedule();
            case "g.select" ->
                bind(step, main ? group.selectForMainThreadExecution() : group.selectForExecution())
                        .isValid();
            case "g.execute" -> ok(() -> group.executeContract(handle(step, 1)));
            case "g.abort" -> ok(() -> group.abortExecution(handle(step, 1)));
            case "g.complete" ->
                main
                        ? ok(() -> group.completeMainThreadExecution(handle(step, 1)))
                        : ok(() -> group.completeExecution(handle(step, 1)));
            case "g.schedule" -> group.scheduleContract(handle(step, 1));
            case "g.unschedule" -> group.unscheduleContract(handle(step, 1));
            case "g.release" -> ok(() -> group.releaseContract(handle(step, 1)));
            case "g.valid" -> group.isValidHandle(handle(step, 1));
            case "g.state" -> group.getContractState(handle(step, 1));
            case "g.run" -> ok(group::executeAllBackgroundWork);
            case "g.pump" ->
                step.has(1) ? group.executeMainThreadWork(step.intArg(1)) : group.executeAllMainThreadWork();
            case "g.counts" ->
                List.of(
                        group.activeCount(),
                        group.scheduledCount(),
                        group.executingCount(),
                        group.mainThreadScheduledCount(),
                        group.mainThreadExecutingCount());
            case "g.capacity" -> group.capacity();
            case "g.hasMain" -> group.hasMainThreadWork();
            case "g.stopping" -> group.isStopping();
            case "g.stop" -> ok(group::stop);
            case "g.resume" -> ok(group::resume);
            case "g.wait" -> ok(group::await);
            case "g.watch" ->
                ok(() -> watchers.put(step.arg(1), group.addOnCapacityAvailable(world.callback(step.arg(1)))));
            case "g.unwatch" -> ok(() -> unwatch(group, step.arg(1)));
            case "g.deferral" -> ok(() -> group.setTimedDeferralCallback(step.has(1) ? deferral(step) : null));
            case "g.poll" -> group.checkTimedDeferrals();
            case "g.provider" -> ok(() -> group.setConcurrencyProvider(step.has(1) ? provider(step.arg(1)) : null));
            case "g.hasProvider" -> group.getConcurrencyProvider().isPresent();
            default -> throw step.unknown();
        };
    }

    private WorkContractHandle handle(Step step, int index) {
        return handles.getOrDefault(step.arg(index), WorkContractHandle.empty());
    }

    private WorkContractHandle bind(Step step, WorkContractHandle handle) {
        handles.put(step.arg(1), handle);
        return handle;
    }

    private WorkContractHandle create(Step step, WorkContractGroup group, boolean main) {
        ExecutionType lane = main ? ExecutionType.MAIN_THREAD : ExecutionType.ANY_THREAD;
        return bind(step, group.createContract(world.callback(step.arg(1)), lane));
    }

    private void unwatch(WorkContractGroup group, String name) {
        CapacityCallback watcher = watchers.get(name);
        if (watcher != null) {
            group.removeOnCapacityAvailable(watcher);
        }
    }

    private IntSupplier deferral(Step step) {
        int result = step.intArg(2);
        return () -> {
            world.callback(step.arg(1)).run();
            return result;
        };
    }

    private ConcurrencyProvider provider(String name) {
        return new ConcurrencyProvider() {
            @Override
            public void notifyWorkAvailable(WorkContractGroup group) {
                world.callback(name + ":work").run();
            }

            @Override
            public void notifyGroupDestroyed(WorkContractGroup group) {
                world.callback(name + ":destroyed").run();
            }
        };
    }
}
