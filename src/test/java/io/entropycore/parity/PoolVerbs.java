package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.core.EntropyObject;
import io.entropycore.parity.World.Stage;
import io.entropycore.pool.SlotHandle;
import io.entropycore.pool.SlotPool;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The {@code p.*} verbs: pools of strings. */
final class PoolVerbs implements Verbs {
    private final World world;
    private final Map<String, SlotPool<String>> pools = new ConcurrentHashMap<>();
    private final Map<String, SlotHandle<String>> slots = new ConcurrentHashMap<>();

    PoolVerbs(World world) {
        this.world = world;
    }

    @Override
    public Object run(Step step) throws Exception {
        if (step.verb().equals("p.new")) {
            SlotPool<String> created = world.own(Stage.OTHERS, SlotPool.ofObjects(step.intArg(1), () -> ""));
            return ok(() -> pools.put(step.arg(0), created));
        }
        SlotPool<String> pool = bound(pools, step.arg(0));
        return switch (step.verb()) {
            case "p.alloc" -> allocate(pool, step.arg(1));
            case "p.stamp" -> ok(() -> pool.stamp(world.get(EntropyObject.class, step.arg(1)), index(step.arg(2))));
            case "p.release" -> ok(() -> pool.release(world.get(EntropyObject.class, step.arg(1)), index(step.arg(2))));
            case "p.set" -> ok(() -> pool.set(index(step.arg(1)), step.arg(2)));
            case "p.valid" -> pool.isValid(world.names(EntropyObject.class).get(step.arg(1)), index(step.arg(2)));
            case "p.active" -> pool.isActive(index(step.arg(1)));
            case "p.get" -> pool.getIfValid(world.names(EntropyObject.class).get(step.arg(1)));
            case "p.at" -> Optional.of(pool.at(index(step.arg(1)))).filter(text -> !text.isEmpty());
            case "p.age" ->
                pool.generation(index(step.arg(1))) - bound(slots, step.arg(1)).generation();
            case "p.counts" -> List.of(pool.capacity(), pool.activeCount(), pool.freeCount());
            case "p.each" -> activeTexts(pool);
            default -> throw step.unknown();
        };
    }

    private boolean allocate(SlotPool<String> pool, String name) {
        Optional<SlotHandle<String>> slot = pool.allocate();
        slot.ifPresent(handle -> {
            pool.set(handle.index(), name);
            slots.put(name, handle);
        });
        return slot.isPresent();
    }

    private int index(String slot) {
        SlotHandle<String> handle = slots.get(slot);
        return handle == null ? Integer.MAX_VALUE : handle.index();
    }

    private static List<String> activeTexts(SlotPool<String> pool) {
        List<String> texts = new ArrayList<>();
        pool.forEachActive((_, text) -> texts.add(text));
        return Results.sorted(texts);
    }

    private static <T> T bound(Map<String, T> names, String name) {
        return Optional.ofNullable(names.get(name))
                .orElseThrow(() -> new MalformedStepException("nothing is named " + name));
    }
}
