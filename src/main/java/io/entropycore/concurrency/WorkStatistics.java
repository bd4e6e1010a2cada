package io.entropycore.concurrency;

/**
 * The counts of a group or an executor, over both lanes and all languages. They are exact at rest; while work flows
 * they are not of one instant.
 *
 * @param queued tasks that are scheduled, or are waiting for a slot
 * @param running tasks that are selected or running
 * @param completed tasks that have run to their end, those that failed included
 * @param failed tasks that ended with an exception
 * @param workerSleeps how often a worker of the group's service has gone to sleep; 0 while it has no service
 */
public record WorkStatistics(long queued, long running, long completed, long failed, long workerSleeps) {}
