package io.entropycore.monitor;

import io.entropycore.concurrency.WorkStatistics;
import java.lang.management.ManagementFactory;
import java.util.function.Supplier;
import javax.management.InstanceAlreadyExistsException;
import javax.management.InstanceNotFoundException;
import javax.management.JMException;
import javax.management.ObjectName;

/** The registered bean, and all that mentions {@code java.management}. */
final class StatisticsBean implements WorkStatisticsMXBean {
    private final Supplier<WorkStatistics> source;

    private StatisticsBean(Supplier<WorkStatistics> source) {
        this.source = source;
    }

    /** Returns the object name. */
    static String register(String name, Supplier<WorkStatistics> source) {
        boolean isPlain = !name.isEmpty() && name.chars().noneMatch(c -> ",=:\"*?\n".indexOf(c) >= 0);
        String objectName = "io.entropycore:type=WorkStatistics,name=" + (isPlain ? name : ObjectName.quote(name));
        try {
            ManagementFactory.getPlatformMBeanServer()
                    .registerMBean(new StatisticsBean(source), new ObjectName(objectName));
            return objectName;
        } catch (InstanceAlreadyExistsException e) {
            throw new IllegalStateException(objectName + " is registered already", e);
        } catch (JMException e) {
            throw new IllegalStateException("JMX refused to register " + objectName, e);
        }
    }

    @SuppressWarnings("EmptyCatch")
    static void unregister(String objectName) {
        try {
            ManagementFactory.getPlatformMBeanServer().unregisterMBean(new ObjectName(objectName));
        } catch (InstanceNotFoundException gone) {
            // A JMX client has unregistered it.
        } catch (JMException e) {
            throw new IllegalStateException("JMX refused to unregister " + objectName, e);
        }
    }

    @Override
    public long getQueued() {
        return source.get().queued();
    }

    @Override
    public long getRunning() {
        return source.get().running();
    }

    @Override
    public long getCompleted() {
        return source.get().completed();
    }

    @Override
    public long getFailed() {
        return source.get().failed();
    }

    @Override
    public long getWorkerSleeps() {
        return source.get().workerSleeps();
    }
}
