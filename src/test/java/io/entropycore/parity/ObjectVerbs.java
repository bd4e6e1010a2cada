package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.core.EntropyObject;

/** The {@code o.*} verbs: reference-counted objects. */
final class ObjectVerbs implements Verbs {
    private final World world;

    ObjectVerbs(World world) {
        this.world = world;
    }

    @Override
    public Object run(Step step) throws Exception {
        String name = step.arg(0);
        return switch (step.verb()) {
            case "o.new" -> ok(() -> world.names(EntropyObject.class).put(name, create(name)));
            case "o.retain" -> ok(object(name)::retain);
            case "o.release" -> ok(object(name)::release);
            case "o.tryRetain" -> object(name).tryRetain();
            case "o.stamped" -> object(name).hasHandle();
            case "o.refs" -> object(name).refCount();
            default -> throw step.unknown();
        };
    }

    private EntropyObject object(String name) {
        return world.get(EntropyObject.class, name);
    }

    private EntropyObject create(String name) {
        return new EntropyObject() {
            @Override
            protected void onDestroyed() {
                world.callback(name + ":destroyed").run();
            }
        };
    }
}
