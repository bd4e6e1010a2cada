package io.entropycore.monitor;

/** A {@link io.entropycore.concurrency.WorkStatistics} as JMX shows it. {@link WorkMonitor} registers one. */
public interface WorkStatisticsMXBean {
    /** {@return the tasks that are scheduled, or are waiting for a slot} */
    long getQueued();

    /** {@return the tasks that are selected or running} */
    long getRunning();

    /** {@return the tasks that have run to their end, those that failed included} */
    long getCompleted();

    /** {@return the tasks that ended with an exception} */
    long getFailed();

    /** {@return how often a worker has gone to sleep} */
    long getWorkerSleeps();
}
