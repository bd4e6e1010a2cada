package io.entropycore.concurrency;

/**
 * What one call of {@link WorkService#executeMainThreadWork(int)} did.
 *
 * @param contractsExecuted the number of contracts run
 * @param groupsWithWork how many of the groups it visited had main-thread work
 * @param moreWorkAvailable whether any group has some left
 */
public record MainThreadWorkResult(int contractsExecuted, int groupsWithWork, boolean moreWorkAvailable) {}
