package io.entropycore.reliability;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What Linux says of this process's memory. */
final class ProcessStatus {
    private ProcessStatus() {}

    static long residentBytes() throws IOException {
        return bytes("VmRSS:");
    }

    static long mappedBytes() throws IOException {
        return bytes("VmSize:");
    }

    private static long bytes(String label) throws IOException {
        String line = Files.readAllLines(Path.of("/proc/self/status")).stream()
                .filter(each -> each.startsWith(label))
                .findFirst()
                .orElseThrow();
        return 1024 * Long.parseLong(line.replaceAll("\\D", ""));
    }
}
