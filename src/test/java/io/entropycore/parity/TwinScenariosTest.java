package io.entropycore.parity;

import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Our own scenarios for the logic that both languages have. {@code native/test/scenarios} runs them in C++. */
class TwinScenariosTest {
    @TestFactory
    Stream<DynamicTest> scenarios() throws IOException {
        return Scenario.readAll(Path.of("src/test/resources/twins")).stream()
                .map(scenario -> dynamicTest(scenario.toString(), () -> ParityRunner.check(scenario)));
    }
}
