package io.entropycore.monitor;

import io.entropycore.concurrency.WorkStatistics;
import io.entropycore.internal.Native;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/**
 * Statistics that are registered with the platform MBean server, until this is closed.
 *
 * {@snippet :
 * try (var monitor = WorkMonitor.register("frame", group::statistics)) {
 *     runGame();    // JConsole shows io.entropycore:type=WorkStatistics,name=frame
 * }
 * }
 */
public final class WorkMonitor implements AutoCloseable {
    private final String objectName;
    private final AtomicBoolean closed = new AtomicBoolean();

    private WorkMonitor(String objectName) {
        this.objectName = objectName;
    }

    /**
     * Registers a {@link WorkStatisticsMXBean}, which keeps {@code source} reachable until it is closed.
     *
     * @param name the {@code name} key of its object name; quoted if JMX requires that
     * @param source asked each time that an attribute is read
     * @return the registration
     * @throws IllegalStateException if that name is registered already
     * @throws UnsupportedOperationException if the runtime lacks the module {@code java.management}
     */
    public static WorkMonitor register(String name, Supplier<WorkStatistics> source) {
        Objects.requireNonNull(name, "name");
        Objects.requireNonNull(source, "source");
        Native.requireStack(); // an overflow inside JMX can leave its lock held, for the whole JVM
        Module management = ModuleLayer.boot()
                .findModule("java.management")
                .orElseThrow(() -> new UnsupportedOperationException(
                        "JMX needs the module java.management: add --add-modules java.management to java or jlink"));
        WorkMonitor.class.getModule().addReads(management);
        return new WorkMonitor(StatisticsBean.register(name, source));
    }

    /** {@return the bean's object name, such as {@code io.entropycore:type=WorkStatistics,name=frame}} */
    public String objectName() {
        return objectName;
    }

    /** Unregisters the bean. Closing again does nothing. */
    @Override
    public void close() {
        Native.requireStack();
        if (!closed.getAndSet(true)) {
            StatisticsBean.unregister(objectName);
        }
    }
}
