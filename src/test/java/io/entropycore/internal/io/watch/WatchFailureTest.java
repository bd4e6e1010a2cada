package io.entropycore.internal.io.watch;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.internal.concurrency.NativeGroup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A running watch whose system refuses it, or is slow. These watches poll, so they run anywhere. */
class WatchFailureTest {
    private final WorkContractGroup group = new WorkContractGroup(16);
    private final WorkService service = WorkService.builder().threads(1).build();
    private final BlockingQueue<Object> heard = new LinkedBlockingQueue<>();
    private final List<CountDownLatch> ends = new ArrayList<>();
    private final IOException limit = new IOException("the limit of watches is reached");

    @TempDir
    Path dir;

    @BeforeEach
    void startWorker() {
        group.setErrorHandler((_, error) -> heard.add(error));
        service.addWorkContractGroup(group);
        service.start();
    }

    @AfterEach
    void closeAll() throws InterruptedException {
        service.close();
        group.close();
        // A last scan may still have a folder open, which Wine would refuse to delete.
        for (CountDownLatch end : ends) {
            end.await();
        }
    }

    @Test
    void aLastingRefusalEndsTheWatchAndIsReported() throws Exception {
        TreeWatch watch = watch(dir, folder -> {
            if (folder.endsWith("new")) {
                throw limit;
            }
        });
        Files.createDirectory(dir.resolve("new"));
        assertSame(limit, heard.take());
        assertSame(limit, watch.failure());
        assertFalse(watch.isWatching());
    }

    @Test
    void aPassingRefusalLosesNothing() throws Exception {
        AtomicInteger refusals = new AtomicInteger(2);
        TreeWatch watch = watch(dir, folder -> {
            if (folder.endsWith("new") && refusals.getAndDecrement() > 0) {
                throw limit;
            }
        });
        Files.createDirectory(dir.resolve("new"));
        assertEquals("CREATED new", heard.take());
        assertNull(watch.failure());
        assertTrue(watch.isWatching());
    }

    @Test
    void aWatchThatHangsOnItsDiskDoesNotHoldUpAnother() throws Exception {
        CountDownLatch hanging = new CountDownLatch(1);
        Semaphore disk = new Semaphore(0);
        Path slow = Files.createDirectory(dir.resolve("slow"));
        Path quick = Files.createDirectory(dir.resolve("quick"));
        TreeWatch stuck = watch(slow, folder -> {
            if (!folder.equals(slow)) {
                hanging.countDown();
                disk.acquireUninterruptibly();
            }
        });
        watch(quick, _ -> {});
        try {
            Files.createDirectory(slow.resolve("d"));
            hanging.await();
            Files.createFile(quick.resolve("a"));
            assertEquals("CREATED a", heard.take());
            stuck.stop();
        } finally {
            disk.release();
        }
    }

    @Test
    void aRootThatIsMissingForAMomentIsWaitedFor() throws Exception {
        Path root = Files.createDirectory(dir.resolve("root"));
        TreeWatch watch = watch(root, _ -> {});
        Files.delete(root);
        Thread.sleep(600); // lets a round find it missing; the test holds either way
        Files.createDirectories(root.resolve("a"));
        assertEquals("CREATED a", heard.take());
        assertTrue(watch.isWatching());
    }

    private TreeWatch watch(Path root, Rig.Hook beforeAdd) throws IOException {
        Notices notices = new Notices() {
            @Override
            public Object add(Path folder, boolean isTop) throws IOException {
                beforeAdd.run(folder);
                return folder;
            }

            @Override
            public long sweepNanos() {
                return 0;
            }
        };
        CountDownLatch end = new CountDownLatch(1);
        TreeWatch watch = new TreeWatch(
                root,
                Mirror.Options.ALL.scope(),
                NativeGroup.of(group),
                (change, _) -> heard.add(change.kind() + " " + change.path()),
                end::countDown,
                (_, _) -> notices,
                Long.MAX_VALUE);
        watch.start();
        ends.add(end);
        return watch;
    }
}
