package io.entropycore.monitor;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.concurrency.WorkStatistics;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StatisticsTest {
    private static final MBeanServer SERVER = ManagementFactory.getPlatformMBeanServer();

    @Test
    void followTasksThroughBothLanesAndTheQueue() {
        try (var group = new WorkContractGroup(2)) {
            group.setErrorHandler((_, _) -> {});
            var inside = new AtomicReference<WorkStatistics>();
            group.execute(() -> inside.set(group.statistics()));
            for (int i = 0; i < 4; i++) {
                group.mainThreadExecutor().execute(() -> {
                    throw new ArithmeticException();
                });
            }
            assertEquals(new WorkStatistics(5, 0, 0, 0, 0), group.statistics());
            group.executeAllBackgroundWork();
            assertEquals(new WorkStatistics(4, 1, 0, 0, 0), inside.get());
            group.executeMainThreadWork(3);
            assertEquals(new WorkStatistics(1, 0, 4, 3, 0), group.statistics());
            group.close();
            assertEquals(new WorkStatistics(0, 0, 4, 3, 0), group.statistics());
        }
    }

    @Test
    void countEachTimeAWorkerGoesBackToSleep() throws InterruptedException {
        try (var group = new WorkContractGroup(2);
                var service = WorkService.builder().threads(1).build()) {
            service.addWorkContractGroup(group);
            assertEquals(0, group.statistics().workerSleeps());
            service.start();
            for (int sleeps = 1; sleeps <= 3; sleeps++) {
                while (group.statistics().workerSleeps() < sleeps) {
                    Thread.sleep(1);
                }
                group.execute(() -> {});
                group.await();
            }
            assertEquals(3, group.statistics().completed());
        }
    }

    @Test
    void appearAsAnMXBeanUntilClosed() throws JMException {
        var source = new AtomicReference<>(new WorkStatistics(0, 0, 0, 0, 0));
        ObjectName name = new ObjectName("io.entropycore:type=WorkStatistics,name=frame");
        WorkMonitor monitor = WorkMonitor.register("frame", source::get);
        source.set(new WorkStatistics(1, 2, 3, 4, 5));
        List<Object> values = new ArrayList<>();
        for (String attribute : List.of("Queued", "Running", "Completed", "Failed", "WorkerSleeps")) {
            values.add(SERVER.getAttribute(name, attribute));
        }
        assertEquals(List.of(1L, 2L, 3L, 4L, 5L), values);
        assertEquals("true", SERVER.getMBeanInfo(name).getDescriptor().getFieldValue("mxbean"));
        assertThrows(IllegalStateException.class, () -> WorkMonitor.register("frame", source::get));

        monitor.close();
        assertFalse(SERVER.isRegistered(name));
        try (var _ = WorkMonitor.register("frame", source::get)) {
            monitor.close();
            assertTrue(SERVER.isRegistered(name));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a,b=c", "*", "say \"hi\"\n", "host:80"})
    void anyNameCanBeRegistered(String name) throws JMException {
        try (var monitor = WorkMonitor.register(name, () -> new WorkStatistics(7, 0, 0, 0, 0))) {
            ObjectName registered = new ObjectName(monitor.objectName());
            assertEquals(name, ObjectName.unquote(registered.getKeyProperty("name")));
            assertEquals(7L, SERVER.getAttribute(registered, "Queued"));
        }
    }
}
