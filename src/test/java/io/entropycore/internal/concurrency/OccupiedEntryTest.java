package io.entropycore.internal.concurrency;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.ContractState;
import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.ScheduleResult;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkContractHandle;
import io.entropycore.testing.Garbage;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Contracts in a slot whose last task has been claimed and is still in the {@link TaskTable}. No user code runs in that
 * window, so these tests hold it open by filling the entry themselves.
 */
class OccupiedEntryTest {
    private static final int ONLY_SLOT = 0;

    private final WorkContractGroup group = new WorkContractGroup(1);
    private final List<Object> log = new ArrayList<>();
    private Runnable claimed;
    private TaskTable table;

    @BeforeEach
    void leaveATaskInTheTable() throws ReflectiveOperationException {
        Field tasks = NativeGroup.class.getDeclaredField("tasks");
        tasks.setAccessible(true);
        table = (TaskTable) tasks.get(NativeGroup.of(group));
        claimed = () -> log.add("claimed");
        assertTrue(table.put(ONLY_SLOT, claimed));
        group.setErrorHandler((_, failure) -> log.add(failure));
    }

    @AfterEach
    void theClaimerStillFindsItsTask() {
        group.close();
        assertSame(claimed, table.take(ONLY_SLOT));
    }

    @Test
    void runsOnceAndOnlyWhenScheduled() {
        WorkContractHandle handle = group.createContract(() -> log.add("ran"));
        assertEquals(ContractState.ALLOCATED, group.getContractState(handle));
        assertFalse(group.createContract(() -> log.add("no room")).isValid());
        group.executeAllBackgroundWork();
        assertEquals(List.of(), log);

        assertEquals(ScheduleResult.SCHEDULED, handle.schedule());
        group.executeAllBackgroundWork();
        assertEquals(List.of("ran"), log);
        assertEquals(ScheduleResult.INVALID, handle.schedule());
        assertEquals(0, group.activeCount());
    }

    @Test
    void keepsItsLaneAndReportsItsFailure() {
        RuntimeException failure = new RuntimeException("broken");
        Runnable task = () -> {
            throw failure;
        };
        group.createContract(task, ExecutionType.MAIN_THREAD).schedule();
        assertFalse(group.selectForExecution().isValid());
        group.executeContract(group.selectForMainThreadExecution());
        assertEquals(List.of(failure), log);
        assertEquals(1, group.statistics().failed());
    }

    @ParameterizedTest
    @ValueSource(strings = {"release", "abort", "close"})
    void letsGoOfATaskThatIsDropped(String how) {
        Runnable task = () -> log.add("ran");
        var reference = new WeakReference<>(task);
        WorkContractHandle handle = group.createContract(task);
        task = null;
        assertEquals(ScheduleResult.SCHEDULED, handle.schedule());
        switch (how) {
            case "release" -> handle.release();
            case "abort" -> group.abortExecution(group.selectForExecution());
            default -> group.close();
        }
        group.executeAllBackgroundWork();
        assertEquals(List.of(), log);
        assertEquals(0, group.activeCount());
        Garbage.awaitCollected(reference);
    }
}
