package io.entropycore.reliability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.graph.NodeLimit;
import io.entropycore.graph.WorkGraph;
import io.entropycore.io.FileStream;
import io.entropycore.io.FolderBackend;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.testing.Garbage;
import java.io.IOException;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is dropped unclosed is collected once nobody can run it, and not before. */
class DroppedTest {
    @TempDir
    Path folder;

    @Test
    void aGroupIsCollectedWithItsUnfinishedGraphAndFileOperations() {
        // Each graph holds the limit or waits for it, until the cleaner has closed it.
        NodeLimit limit = new NodeLimit(1);
        for (int i = 0; i < 2; i++) {
            Garbage.awaitCollected(dropUnfinishedWork(limit));
        }
        assertFalse(Files.exists(folder.resolve("a")));
        try (var group = new WorkContractGroup(8);
                var graph = new WorkGraph(group)) {
            graph.limitedBy(limit).addNode(() -> {});
            assertEquals(1, graph.run().completedCount());
        }
    }

    private Reference<?> dropUnfinishedWork(NodeLimit limit) {
        WorkContractGroup group = new WorkContractGroup(8);
        WorkGraph graph = new WorkGraph(group);
        graph.limitedBy(limit).addAsync("never", CompletableFuture::new);
        var _ = graph.execute();
        group.executeAllBackgroundWork();
        graph.addNode(group::stop);
        new VirtualFileSystem(group).createFileHandle(folder.resolve("a")).writeAll("never");
        return new WeakReference<>(group);
    }

    @Test
    void aServiceRunsTheWorkOfAGroupThatOnlyItHolds() throws Exception {
        try (var service = WorkService.builder().threads(1).build()) {
            CompletableFuture<String> written = new CompletableFuture<>();
            CompletableFuture<String> ran = new CompletableFuture<>();
            dropWorkInto(service, written, ran);
            Garbage.awaitCollected(new WeakReference<>(new Object()));
            service.start();
            assertEquals("ran", ran.get());
            assertNotNull(written.get());
            assertEquals("kept", Files.readString(folder.resolve("a")));
        }
    }

    private void dropWorkInto(WorkService service, CompletableFuture<String> written, CompletableFuture<String> ran) {
        WorkContractGroup group = new WorkContractGroup(8);
        service.addWorkContractGroup(group);
        WorkGraph graph = new WorkGraph(group);
        graph.addNode(() -> ran.complete("ran"));
        var _ = graph.execute();
        var _ = new VirtualFileSystem(group)
                .createFileHandle(folder.resolve("a"))
                .writeAll("kept")
                .toCompletableFuture()
                .thenRun(() -> written.complete("written"));
    }

    @Test
    void aStreamThatItsBackendHoldsIsFlushedAndCollected() throws Exception {
        Files.createFile(folder.resolve("mounted"));
        Garbage.awaitCollected(dropStreamInItsBackend());
        Garbage.collectUntil(() -> folder.resolve("mounted").toFile().length() > 0);
        assertEquals("kept", Files.readString(folder.resolve("mounted")));
    }

    private Reference<?> dropStreamInItsBackend() throws IOException {
        var backend = new FolderBackend(folder) {
            final List<FileStream> streams = new ArrayList<>();
        };
        VirtualFileSystem files = new VirtualFileSystem(new WorkContractGroup(1));
        files.mountBackend("mounted", backend);
        backend.streams.add(files.createFileHandle(Path.of("mounted")).openBufferedStream());
        backend.streams.getFirst().write(ByteBuffer.wrap("kept".getBytes(UTF_8)));
        return new WeakReference<>(backend);
    }
}
