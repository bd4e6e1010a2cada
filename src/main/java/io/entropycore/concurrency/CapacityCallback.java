package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.GroupCallbacks;

/** Stands for a callback added with {@link WorkContractGroup#addOnCapacityAvailable}, so that it can be removed. */
public final class CapacityCallback {
    final GroupCallbacks.CapacityHook hook;

    CapacityCallback(GroupCallbacks.CapacityHook hook) {
        this.hook = hook;
    }
}
