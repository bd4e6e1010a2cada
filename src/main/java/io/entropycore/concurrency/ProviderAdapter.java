package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.GroupCallbacks;

/** Shows a group's {@link ConcurrencyProvider} to the plumbing. */
record ProviderAdapter(ConcurrencyProvider provider, WorkContractGroup group) implements GroupCallbacks.Provider {
    @Override
    public void workAvailable() {
        provider.notifyWorkAvailable(group);
    }

    @Override
    public void mainThreadWorkAvailable() {
        provider.notifyMainThreadWorkAvailable(group);
    }

    @Override
    public void groupClosed() {
        provider.notifyGroupDestroyed(group);
    }
}
