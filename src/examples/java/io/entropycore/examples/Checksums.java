package io.entropycore.examples;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.io.FileHandle;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.monitor.TraceRecorder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Prints a {@code sha256sum} line for each regular file under a directory, hashing them in parallel contracts. */
public final class Checksums {
    private Checksums() {}

    /** Reads the directory {@code demo.dir}, by default the running JDK's own, and traces into {@code demo.trace}. */
    public static void main(String[] args) throws InterruptedException, IOException {
        String dir = System.getProperty("demo.dir", "");
        Report report = new Report(Path.of(dir.isEmpty() ? System.getProperty("java.home") : dir));
        List<Path> files = report.listFiles();
        AtomicInteger done = new AtomicInteger();
        String traceFile = System.getProperty("demo.trace", "");
        TraceRecorder trace = traceFile.isEmpty() ? null : TraceRecorder.start();

        try (var group = new WorkContractGroup(1024, "checksums");
                var service = WorkService.builder().build();
                var fileSystem = new VirtualFileSystem(group)) {
            service.addWorkContractGroup(group);
            service.start();

            for (Path file : files) {
                // Waits while the group is full, so any number of files fits.
                group.execute(() -> {
                    try {
                        report.add(file, sha256(fileSystem.createFileHandle(file)));
                    } catch (IOException | NoSuchAlgorithmException e) {
                        report.fail(file, e);
                    }
                    // Only the main thread draws, so workers send it contracts.
                    group.mainThreadExecutor().execute(() -> report.showProgress(done.incrementAndGet(), files.size()));
                });
                service.executeMainThreadWork();
            }
            while (!group.await(Duration.ZERO)) {
                service.awaitMainThreadWork(Duration.ofMillis(10));
                service.executeMainThreadWork();
            }
        }
        boolean succeeded = report.print();
        if (trace != null) {
            trace.writeTo(Path.of(traceFile));
        }
        System.exit(succeeded ? 0 : 1);
    }

    private static String sha256(FileHandle file) throws IOException, NoSuchAlgorithmException {
        MessageDigest digest = MessageDigest.getInstance("SHA-256");
        try (InputStream in = new DigestInputStream(file.openReadStream().asInputStream(), digest)) {
            in.transferTo(OutputStream.nullOutputStream());
        }
        return HexFormat.of().formatHex(digest.digest());
    }
}
