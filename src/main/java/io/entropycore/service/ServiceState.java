package io.entropycore.service;

/** The last lifecycle step that a service completed. */
public enum ServiceState {
    /** No hook has completed yet. */
    REGISTERED,
    /** {@link EntropyService#load()} has returned. */
    LOADED,
    /** {@link EntropyService#start()} has returned. */
    STARTED,
    /** {@link EntropyService#stop()} has returned. */
    STOPPED,
    /** {@link EntropyService#unload()} has returned. */
    UNLOADED
}
