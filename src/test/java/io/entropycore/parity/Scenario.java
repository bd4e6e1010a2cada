package io.entropycore.parity;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One recorded scenario. {@code file} is the name of its file without the extension. */
record Scenario(String file, String name, List<Line> lines) {
    private static final String EXTENSION = ".scenario";

    /** A step, the result recorded for it and its line number in the file. */
    record Line(int number, Step step, String expected) {}

    /** Reads every scenario file in the directory, in order of name. */
    static List<Scenario> readAll(Path directory) throws IOException {
        List<Scenario> scenarios = new ArrayList<>();
        try (Stream<Path> entries = Files.list(directory)) {
            for (Path path : entries.sorted().toList()) {
                String fileName = String.valueOf(path.getFileName());
                if (fileName.endsWith(EXTENSION)) {
                    String file = fileName.substring(0, fileName.length() - EXTENSION.length());
                    scenarios.addAll(parse(file, Files.readString(path)));
                }
            }
        }
        if (scenarios.isEmpty()) {
            throw new IOException("No scenario in " + directory.toAbsolutePath());
        }
        return scenarios;
    }

    static List<Scenario> parse(String file, String text) {
        List<Scenario> scenarios = new ArrayList<>();
        int number = 0;
        for (String raw : text.replace("\uFEFF", "").lines().toList()) {
            number++;
            String line = raw.strip();
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            List<String> tokens = List.of(line.split("\\s+"));
            int arrow = tokens.indexOf("=>");
            if (arrow < 0 && tokens.size() == 2 && "scenario".equals(tokens.getFirst())) {
                scenarios.add(new Scenario(file, tokens.getLast(), new ArrayList<>()));
            } else if (arrow > 0 && !scenarios.isEmpty()) {
                String expected = String.join(" ", tokens.subList(arrow + 1, tokens.size()));
                scenarios.getLast().lines.add(new Line(number, Step.of(tokens.subList(0, arrow)), expected));
            } else {
                throw new MalformedStepException(file + EXTENSION + ":" + number
                        + ": expected 'scenario NAME' or, after one, 'verb arg... => result'");
            }
        }
        return scenarios;
    }

    String locate(Line line) {
        return file + EXTENSION + ":" + line.number() + " (" + name + "): " + line.step();
    }

    @Override
    public String toString() {
        return file + "/" + name;
    }
}
