package io.entropycore.reliability;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.entropycore.EntropyExecutors;
import io.entropycore.concurrency.NativeTask;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.graph.DirectedAcyclicGraph;
import io.entropycore.graph.WorkGraph;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.monitor.TraceRecorder;
import io.entropycore.pool.SlotPool;
import io.entropycore.testing.CFunctions;
import io.entropycore.testing.ChildJvm;
import io.entropycore.testing.Garbage;
import io.entropycore.timer.TimerService;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** {@code close()} gives the bulk of an object's native memory back, while the object is still reachable. So does dropping unfinished work. */
class ClosedMemoryTest {
    @Test
    void closingFreesNineTenths() {
        assumeTrue(Linker.nativeLinker().defaultLookup().find("mallinfo2").isPresent(), "needs glibc 2.33");
        // Without a compiler, whose own use of malloc would hide ours.
        ChildJvm.of(Child.class).flags("-Xint", "-XX:+UseSerialGC").run().assertSuccess();
    }

    @SuppressWarnings("restricted")
    static final class Child {
        private static final int ITEMS = 10_000;
        private static final int MAPPED_BYTES = 4;
        private static final int ARENA_BYTES = 7;
        private static final MethodHandle MALLINFO = Linker.nativeLinker()
                .downcallHandle(
                        Linker.nativeLinker().defaultLookup().findOrThrow("mallinfo2"),
                        FunctionDescriptor.of(MemoryLayout.structLayout(MemoryLayout.sequenceLayout(10, JAVA_LONG))));
        private static final MemorySegment FIGURES = Arena.global().allocate(JAVA_LONG, 10);
        private static final List<AutoCloseable> CLOSED = new ArrayList<>();

        public static void main(String[] args) throws Exception {
            Runnable nothing = () -> {};
            NativeTask inC = NativeTask.of(CFunctions.STORE_TIME, Arena.global().allocate(JAVA_LONG));
            WorkContractGroup shared = new WorkContractGroup(8);
            WorkService service = WorkService.builder().build();
            check(
                    () -> new WorkContractGroup(ITEMS),
                    group -> group.createContract(nothing).schedule());
            check(
                    () -> new WorkContractGroup(1),
                    group -> group.mainThreadExecutor().execute(inC));
            check(() -> new WorkGraph(shared), graph -> graph.addNode(nothing));
            check(DirectedAcyclicGraph<String>::new, graph -> graph.addNode("node"));
            check(() -> SlotPool.ofObjects(ITEMS, Object::new), SlotPool::allocate);
            check(() -> TraceRecorder.start(ITEMS), _ -> {});
            check(
                    () -> TimerService.builder().workService(service).build(),
                    timers -> timers.scheduleTimer(Duration.ofHours(1), nothing));
            check(() -> EntropyExecutors.newScheduledPool(1), pool -> {
                var _ = pool.scheduleAtFixedRate(nothing, 1, 1, TimeUnit.HOURS);
            });
            checkDropped();
        }

        // The cleaners of a graph and its group run in either order, and the core frees both only if it hears of all.
        private static void checkDropped() {
            for (int groups : new int[] {1, 200}) {
                long before = bytesInUse();
                List<WorkContractGroup> held = new ArrayList<>();
                for (int i = 0; i < groups; i++) {
                    held.add(groupWithUnfinishedWork(i % 2 == 0));
                }
                long open = bytesInUse() - before;
                Reference.reachabilityFence(held);
                held.clear();
                Garbage.collectUntil(() -> groups == 1 || bytesInUse() - before < open / 10);
            }
        }

        private static WorkContractGroup groupWithUnfinishedWork(boolean selectsANode) {
            WorkContractGroup group = new WorkContractGroup(64);
            WorkGraph graph = new WorkGraph(group);
            for (int i = 0; i < 100; i++) {
                graph.addNode(group::stop);
            }
            var _ = graph.execute();
            if (selectsANode) {
                assertTrue(group.selectForExecution().isValid());
            }
            new VirtualFileSystem(group).createFileHandle(Path.of("never")).writeAll(new byte[5000]);
            return group;
        }

        // The first round loads the classes.
        private static <T extends AutoCloseable> void check(Supplier<T> make, Consumer<T> addItem) throws Exception {
            for (int items : new int[] {1, ITEMS}) {
                long before = bytesInUse();
                T made = make.get();
                for (int i = 0; i < items; i++) {
                    addItem.accept(made);
                }
                long open = bytesInUse() - before;
                made.close();
                CLOSED.add(made);
                long closed = bytesInUse() - before;
                assertTrue(items == 1 || closed < open / 10, made + " kept " + closed + " of " + open + " bytes");
            }
        }

        private static long bytesInUse() {
            try {
                var figures = (MemorySegment) MALLINFO.invokeExact(SegmentAllocator.prefixAllocator(FIGURES));
                return figures.getAtIndex(JAVA_LONG, MAPPED_BYTES) + figures.getAtIndex(JAVA_LONG, ARENA_BYTES);
            } catch (Throwable impossible) {
                throw new AssertionError(impossible);
            }
        }
    }
}
