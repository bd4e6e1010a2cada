package io.entropycore.concurrency;

/** Stands for a callback added with {@link WorkContractGroup#addOnCapacityAvailable}, so that it can be removed. */
public final class CapacityCallback {
    final GroupCallbacks owner;
    final long hookId;
    final long callbackId;

    CapacityCallback(GroupCallbacks owner, long hookId, long callbackId) {
        this.owner = owner;
        this.hookId = hookId;
        this.callbackId = callbackId;
    }
}
