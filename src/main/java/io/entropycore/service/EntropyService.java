package io.entropycore.service;

import io.entropycore.internal.service.ServicePeer;
import io.entropycore.types.TypeId;
import java.util.List;

/**
 * A long-lived part of an application, which an {@link EntropyServiceRegistry} loads, starts, stops and unloads.
 *
 * <p>The id, name and dependencies are read once, when the service is first registered.
 */
public interface EntropyService {
    /** {@return a stable identifier, by convention in reverse-domain form} */
    String id();

    /** {@return the name that messages use} */
    String name();

    /** {@return the service's version; 0.1.0 unless overridden} */
    default String version() {
        return "0.1.0";
    }

    /** {@return the type that it is registered under if no other is given; its own class unless overridden} */
    default TypeId typeId() {
        return TypeId.of(getClass());
    }

    /** {@return the types of the services that must load and start before this one} */
    default List<Class<? extends EntropyService>> dependsOnTypes() {
        return List.of();
    }

    /** {@return the ids of those services, for diagnostics; only the types decide the order} */
    default List<String> dependsOn() {
        return List.of();
    }

    /** Acquires what the service needs. Its dependencies are loaded. */
    default void load() {}

    /** Begins its work. Its dependencies are started. */
    default void start() {}

    /** Ends its work. Its dependencies still run. */
    default void stop() {}

    /** Frees what {@link #load()} acquired. Its dependencies are still loaded. */
    default void unload() {}

    /** {@return the last step that a registry took it through; calling a hook directly does not count} */
    default ServiceState state() {
        return ServiceState.values()[ServicePeer.stateOf(this)];
    }
}
