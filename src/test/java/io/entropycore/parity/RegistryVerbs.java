package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.service.EntropyService;
import io.entropycore.service.EntropyServiceRegistry;
import java.util.List;

/** The {@code r.*} verbs: service registries. */
final class RegistryVerbs implements Verbs {
    private final World world;

    RegistryVerbs(World world) {
        this.world = world;
    }

    @Override
    public Object run(Step step) throws Exception {
        return switch (step.verb()) {
            case "r.new" ->
                ok(() -> world.names(EntropyServiceRegistry.class).put(step.arg(0), new EntropyServiceRegistry()));
            case "r.add" -> add(step, type(step.arg(2)));
            case "r.remove" -> registry(step).unregisterService(type(step.arg(1)));
            case "r.has" -> registry(step).has(type(step.arg(1)));
            case "r.valid" ->
                registry(step).isValid(world.names(EntropyService.class).get(step.arg(1)));
            case "r.get" -> registry(step).get(type(step.arg(1))).map(EntropyService::name);
            case "r.size" -> registry(step).serviceCount();
            case "r.state" -> world.get(EntropyService.class, step.arg(0)).state();
            case "r.load" -> ok(registry(step)::loadAll);
            case "r.start" -> ok(registry(step)::startAll);
            case "r.stop" -> ok(registry(step)::stopAll);
            case "r.unload" -> ok(registry(step)::unloadAll);
            default -> throw step.unknown();
        };
    }

    /** For a registry that outlives the scenario. */
    static void removeScripted(EntropyServiceRegistry registry) {
        List.of(A.class, B.class, C.class, D.class).forEach(registry::unregisterService);
    }

    private EntropyServiceRegistry registry(Step step) {
        return world.get(EntropyServiceRegistry.class, step.arg(0));
    }

    private <T extends EntropyService> boolean add(Step step, Class<T> type) {
        EntropyService service = new Scripted(world, step.arg(1), step.argsFrom(3));
        world.names(EntropyService.class).put(service.name(), service);
        return registry(step).registerService(type, type.cast(service));
    }

    private static Class<? extends EntropyService> type(String name) {
        return switch (name) {
            case "A" -> A.class;
            case "B" -> B.class;
            case "C" -> C.class;
            case "D" -> D.class;
            default -> throw new MalformedStepException("no service type is named " + name);
        };
    }

    private interface A extends EntropyService {}

    private interface B extends EntropyService {}

    private interface C extends EntropyService {}

    private interface D extends EntropyService {}

    private record Scripted(World world, String name, List<String> dependencies) implements A, B, C, D {
        @Override
        public String id() {
            return name;
        }

        @Override
        public List<Class<? extends EntropyService>> dependsOnTypes() {
            return dependencies.stream()
                    .<Class<? extends EntropyService>>map(RegistryVerbs::type)
                    .toList();
        }

        @Override
        public void load() {
            world.callback(name + ":load").run();
        }

        @Override
        public void start() {
            world.callback(name + ":start").run();
        }

        @Override
        public void stop() {
            world.callback(name + ":stop").run();
        }

        @Override
        public void unload() {
            world.callback(name + ":unload").run();
        }
    }
}
