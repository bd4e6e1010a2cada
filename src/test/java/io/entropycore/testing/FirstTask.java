package io.entropycore.testing;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import java.util.concurrent.CompletableFuture;

/** The smallest application: it runs one task on a worker. Its package is not the module's, so it suits any path. */
public final class FirstTask {
    public static final String RESULT = "the task ran";

    private FirstTask() {}

    public static void main(String[] args) {
        System.out.println(run());
    }

    /** Returns {@link #RESULT}, as computed by a worker. */
    public static String run() {
        try (var group = new WorkContractGroup(16);
                var service = WorkService.builder().threads(1).build()) {
            service.addWorkContractGroup(group);
            service.start();
            return CompletableFuture.supplyAsync(() -> RESULT, group).join();
        }
    }
}
