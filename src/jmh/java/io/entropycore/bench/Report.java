package io.entropycore.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Makes ratios.tsv, table.md and ratios.svg from a scores.tsv. It needs only a JDK: {@code java Report.java ...}. */
public final class Report {
    static final String SCORES_HEADER = "workload\tside\tscore\terror";

    private Report() {}

    /** Takes the scores file and the output directory. */
    public static void main(String[] args) throws IOException {
        if (args.length != 2) {
            throw new IllegalArgumentException("usage: Report SCORES_FILE OUTPUT_DIRECTORY");
        }
        write(Path.of(args[0]), Path.of(args[1]));
    }

    /** Also prints the ratios. */
    static void write(Path scores, Path directory) throws IOException {
        List<Row> rows = read(scores);
        String ratios = ratios(rows);
        Files.createDirectories(directory);
        Files.writeString(directory.resolve("ratios.tsv"), ratios);
        Files.writeString(directory.resolve("table.md"), Table.markdown(rows));
        Files.writeString(directory.resolve("ratios.svg"), new Chart(rows).svg());
        System.out.print(ratios);
    }

    private static List<Row> read(Path file) throws IOException {
        List<String> lines = Files.readAllLines(file).stream()
                .filter(line -> !line.isBlank())
                .toList();
        if (lines.size() < 2 || !lines.getFirst().equals(SCORES_HEADER)) {
            throw new IllegalArgumentException(file + " needs the header '" + SCORES_HEADER + "', then scores");
        }
        Map<String, List<Row.Score>> scores = new LinkedHashMap<>();
        for (String line : lines.subList(1, lines.size())) {
            String[] cells = line.split("\t", -1);
            if (cells.length != 4) {
                throw new IllegalArgumentException("'" + line + "' in " + file + " does not have four columns");
            }
            scores.computeIfAbsent(cells[0], _ -> new ArrayList<>())
                    .add(new Row.Score(cells[1], Double.parseDouble(cells[2]), Double.parseDouble(cells[3])));
        }
        return scores.entrySet().stream()
                .map(entry -> Row.of(entry.getKey(), entry.getValue()))
                .toList();
    }

    private static String ratios(List<Row> rows) {
        StringBuilder text = new StringBuilder("workload\tours\tpeer\tpeer_score\tratio\n");
        for (Row row : rows) {
            Row.Score peer = row.bestPeer();
            text.append(String.format(
                    Locale.ROOT,
                    "%s\t%.1f\t%s\t%.1f\t%.3f\n",
                    row.goal().workload(),
                    row.ours().nanos(),
                    peer.side(),
                    peer.nanos(),
                    row.ratio()));
        }
        return text.toString();
    }
}
