package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.event.EventBus;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The {@code b.} verbs. */
final class BusVerbs implements Verbs {
    private sealed interface Event {
        String text();
    }

    private record A(String text) implements Event {}

    private record B(String text) implements Event {}

    private record C(String text) implements Event {}

    private record IssuedId(EventBus bus, long id) {}

    private final World world;
    private final Map<String, Long> ids = new ConcurrentHashMap<>();
    private final Set<IssuedId> issued = ConcurrentHashMap.newKeySet();

    BusVerbs(World world) {
        this.world = world;
    }

    @Override
    public Object run(Step step) throws Exception {
        if ("b.new".equals(step.verb())) {
            return ok(
                    () -> world.names(EventBus.class).put(step.arg(0), world.own(World.Stage.OTHERS, new EventBus())));
        }
        EventBus bus = world.get(EventBus.class, step.arg(0));
        return switch (step.verb()) {
            case "b.clear" -> ok(bus::clear);
            case "b.pub" -> ok(() -> bus.publish(event(step, step.arg(2))));
            case "b.sub" -> subscribe(bus, type(step), step.arg(2));
            case "b.unsub" -> bus.unsubscribe(type(step), ids.getOrDefault(step.arg(2), Long.MAX_VALUE));
            case "b.count" -> bus.getSubscriberCount(type(step));
            case "b.total" -> List.of(bus.getTotalSubscriptions(), bus.hasSubscribers());
            default -> throw step.unknown();
        };
    }

    private boolean subscribe(EventBus bus, Class<? extends Event> type, String name) {
        long id = bus.subscribe(type, event -> world.invoke(name, name + ":" + event.text()))
                .id();
        ids.put(name, id);
        return issued.add(new IssuedId(bus, id));
    }

    private static Class<? extends Event> type(Step step) {
        return event(step, "").getClass();
    }

    private static Event event(Step step, String text) {
        return switch (step.arg(1)) {
            case "A" -> new A(text);
            case "B" -> new B(text);
            case "C" -> new C(text);
            default -> throw new MalformedStepException("unknown event type in: " + step);
        };
    }
}
