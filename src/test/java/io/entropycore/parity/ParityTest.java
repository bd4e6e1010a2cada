package io.entropycore.parity;

import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** One test per scenario in the directory named by {@code -Dparity.dir}. */
class ParityTest {
    @TestFactory
    Stream<DynamicTest> scenarios() throws IOException {
        String directory = System.getProperty("parity.dir", "");
        return Scenario.readAll(Path.of(directory.isEmpty() ? ParityRunner.DEFAULT_DIRECTORY : directory)).stream()
                .map(scenario -> dynamicTest(scenario.toString(), () -> ParityRunner.check(scenario)));
    }
}
