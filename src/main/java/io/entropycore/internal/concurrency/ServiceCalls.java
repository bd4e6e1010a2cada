package io.entropycore.internal.concurrency;

import io.entropycore.internal.bindings.host_workers_h;
import java.lang.ref.Reference;

/** The downcalls that only a work service's facade makes, none of which needs state in Java. */
public final class ServiceCalls {
    private ServiceCalls() {}

    /** Runs one group's main-thread work, and returns how much. */
    public static int pump(NativeService service, NativeGroup group, int limit) {
        long run = group.call(pumped -> host_workers_h.entropy_workers_pump_group(service.pointer(), pumped, limit));
        Reference.reachabilityFence(service);
        return (int) run;
    }

    public static int groupCount(NativeService service) {
        return (int) service.query(host_workers_h.ENTROPY_WORKERS_GROUP_COUNT());
    }

    public static boolean hasMainThreadWork(NativeService service) {
        return service.query(host_workers_h.ENTROPY_WORKERS_HAS_MAIN_WORK()) != 0;
    }

    public static int softFailureCount(NativeService service) {
        return (int) service.query(host_workers_h.ENTROPY_WORKERS_SOFT_FAILURE_COUNT());
    }

    public static void setSoftFailureCount(NativeService service, int count) {
        host_workers_h.entropy_workers_set_soft_failure_count(service.pointer(), count);
        Reference.reachabilityFence(service);
    }

    public static long failureSleepNanos(NativeService service) {
        return service.query(host_workers_h.ENTROPY_WORKERS_FAILURE_SLEEP_TIME());
    }

    public static void setFailureSleepNanos(NativeService service, long nanos) {
        host_workers_h.entropy_workers_set_failure_sleep_time(service.pointer(), nanos);
        Reference.reachabilityFence(service);
    }

    public static void close(NativeService service) {
        service.call(host_workers_h::entropy_workers_close);
    }
}
