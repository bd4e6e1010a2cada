package io.entropycore.service;

import io.entropycore.internal.service.NativeRegistry;
import io.entropycore.internal.service.ServicePeer;
import io.entropycore.types.TypeId;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Holds one service per type, and takes them through their lifecycle in the order of their dependencies.
 *
 * <p>Each of the four passes calls its hook on every service, whatever its state, on the calling thread. A hook's
 * exception ends the pass, reaches the caller and leaves that service's state unchanged.
 *
 * <p>Thread-safe. No lock is held while a service's code runs, so a hook may use the registry.
 */
public final class EntropyServiceRegistry {
    private final NativeRegistry<EntropyService> services;

    /** Makes an empty registry. */
    public EntropyServiceRegistry() {
        services = new NativeRegistry<>();
    }

    /**
     * Registers a service under its {@link EntropyService#typeId()}, and calls no hook.
     *
     * @param service the service
     * @return true if the type is new, false if the service replaced another
     */
    public boolean registerService(EntropyService service) {
        return register(Objects.requireNonNull(service, "service").typeId(), service);
    }

    /**
     * Registers a service under one of its supertypes, and calls no hook.
     *
     * @param <T> the type
     * @param type what others look it up by and depend on
     * @param service the service
     * @return true if the type is new, false if the service replaced another
     */
    public <T extends EntropyService> boolean registerService(Class<T> type, T service) {
        return register(TypeId.of(type), type.cast(Objects.requireNonNull(service, "service")));
    }

    /**
     * Removes a service, and calls no hook.
     *
     * @param type what it is registered under
     * @return false if there was none
     */
    public boolean unregisterService(Class<? extends EntropyService> type) {
        return services.remove(TypeId.of(type).id());
    }

    /**
     * Looks up a service.
     *
     * @param <T> the type
     * @param type what it is registered under
     * @return the service, or nothing
     */
    public <T extends EntropyService> Optional<T> get(Class<T> type) {
        return Optional.ofNullable(services.get(TypeId.of(type).id()))
                .filter(type::isInstance)
                .map(type::cast);
    }

    /**
     * Checks for a service.
     *
     * @param type what it is registered under
     * @return whether there is one
     */
    public boolean has(Class<? extends EntropyService> type) {
        return get(type).isPresent();
    }

    /**
     * Checks a service.
     *
     * @param service any service, or null
     * @return whether this very service is registered here now
     */
    public boolean isValid(@Nullable EntropyService service) {
        return service != null && services.contains(service);
    }

    /** {@return the number of types that have a service} */
    public int serviceCount() {
        return services.count();
    }

    /**
     * Lists every service once, after those it depends on and otherwise in the order of registration.
     *
     * @return the order of loading and starting
     * @throws IllegalStateException for a missing dependency or a cycle, naming the services at fault
     */
    public List<EntropyService> dependencyOrder() {
        return services.dependencyOrder();
    }

    /**
     * Loads every service, dependencies first.
     *
     * @throws IllegalStateException for a missing dependency or a cycle, before any hook is called
     */
    public void loadAll() {
        advanceAll(dependencyOrder(), EntropyService::load, ServiceState.LOADED);
    }

    /**
     * Starts every service, dependencies first.
     *
     * @throws IllegalStateException for a missing dependency or a cycle, before any hook is called
     */
    public void startAll() {
        advanceAll(dependencyOrder(), EntropyService::start, ServiceState.STARTED);
    }

    /**
     * Stops every service, dependencies last.
     *
     * @throws IllegalStateException for a missing dependency or a cycle, before any hook is called
     */
    public void stopAll() {
        advanceAll(dependencyOrder().reversed(), EntropyService::stop, ServiceState.STOPPED);
    }

    /**
     * Unloads every service, dependencies last.
     *
     * @throws IllegalStateException for a missing dependency or a cycle, before any hook is called
     */
    public void unloadAll() {
        advanceAll(dependencyOrder().reversed(), EntropyService::unload, ServiceState.UNLOADED);
    }

    private void advanceAll(List<EntropyService> order, Consumer<EntropyService> hook, ServiceState target) {
        for (EntropyService service : order) {
            if (isValid(service)) { // an earlier hook may have removed it
                hook.accept(service);
                ServicePeer.of(service).advance(target.ordinal());
            }
        }
    }

    private boolean register(TypeId type, EntropyService service) {
        long id = Objects.requireNonNull(type, "the service's typeId").id();
        return services.add(id, service, ServicePeer.of(service, () -> describe(service)));
    }

    private static ServicePeer describe(EntropyService service) {
        return new ServicePeer(
                Objects.requireNonNull(service.id(), "the service's id"),
                Objects.requireNonNull(service.name(), "the service's name"),
                Objects.requireNonNull(service.dependsOnTypes(), "the service's dependsOnTypes").stream()
                        .map(TypeId::of)
                        .toList());
    }
}
