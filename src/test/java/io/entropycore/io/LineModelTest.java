package io.entropycore.io;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Random line edits and batches, compared with a list of lines that is edited the obvious way. */
class LineModelTest extends FileFixture {
    private static final List<String> WORDS =
            List.of("", "", "a", "two words", "é日本", "🙂", "a\rb", "\u010A", "x".repeat(5000));
    private static final List<Charset> CHARSETS = List.of(UTF_8, UTF_8, UTF_16LE, UTF_16BE);

    private Random random = new Random(0);

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void editsAgreeWithTheModel(long seed) throws Exception {
        random = new Random(seed);
        for (int round = 0; round < 80; round++) {
            Charset charset = CHARSETS.get(random.nextInt(CHARSETS.size()));
            String mark = charset.equals(UTF_8) && random.nextBoolean() ? "" : "\uFEFF";
            String text = randomText();
            FileHandle file = put("a", (mark + text).getBytes(charset));
            for (int step = 0; step < 4; step++) {
                String where = "round " + round + ", step " + step;
                Model model = new Model(text);
                text = random.nextInt(3) == 0 ? writeLine(file, model) : commit(model);
                if (model.lines.isEmpty()) {
                    mark = "";
                    charset = UTF_8;
                }
                assertArrayEquals((mark + text).getBytes(charset), bytes("a"), where);
                int probe = random.nextInt(12);
                List<Line> lines = new Model(text).lines;
                assertEquals(
                        probe < lines.size() ? lines.get(probe).text : "",
                        file.readLine(probe).contentsText(),
                        where);
            }
        }
    }

    private String writeLine(FileHandle file, Model model) throws InterruptedException {
        int number = random.nextInt(10);
        String word = word();
        boolean finalNewline = model.finalNewline || model.lines.isEmpty();
        model.write(number, word);
        done(file.writeLine(number, word));
        return model.print(finalNewline);
    }

    private String commit(Model model) throws InterruptedException {
        WriteBatch batch = batch("a");
        List<Edit> edits = new ArrayList<>();
        for (int count = random.nextInt(1, 7); count > 0; count--) {
            addEdit(batch, edits);
        }
        edits.sort(Comparator.comparingInt(Edit::kind).thenComparingInt(edit -> -edit.line));
        edits.forEach(edit -> edit.change.accept(model));
        assertEquals(model.print(model.finalNewline), batch.preview().contentsText());
        boolean forced = random.nextInt(4) == 0;
        boolean finalNewline = forced ? random.nextBoolean() : model.finalNewline;
        done(
                forced
                        ? batch.commit(WriteOptions.builder()
                                .ensureFinalNewline(finalNewline)
                                .build())
                        : batch.commit());
        return model.print(finalNewline);
    }

    private void addEdit(WriteBatch batch, List<Edit> edits) {
        int line = random.nextInt(10);
        String word = word();
        switch (random.nextInt(9)) {
            case 0 -> {
                String text = random.nextBoolean() ? "" : randomText();
                batch.replaceAll(text);
                edits.clear();
                edits.add(new Edit(1, 0, model -> model.replace(text)));
            }
            case 1, 2 -> {
                int end = line + random.nextInt(1, 4);
                batch.deleteRange(line, end);
                IntStream.range(line, end).forEach(one -> edits.add(new Edit(2, one, model -> model.delete(one))));
            }
            case 3, 4 -> {
                List<String> block =
                        Stream.generate(this::word).limit(random.nextInt(1, 4)).toList();
                batch.insertLines(line, block);
                edits.add(new Edit(3, line, model -> model.insert(line, block)));
            }
            case 5, 6, 7 -> {
                batch.writeLine(line, word);
                edits.add(new Edit(4, 0, model -> model.write(line, word)));
            }
            default -> {
                batch.appendLine(word);
                edits.add(new Edit(5, 0, model -> model.insert(model.lines.size(), List.of(word))));
            }
        }
    }

    private String word() {
        return WORDS.get(random.nextInt(WORDS.size()));
    }

    private String randomText() {
        double crLfShare = random.nextInt(3) / 2.0;
        StringBuilder text = new StringBuilder();
        for (int lines = random.nextInt(9); lines > 0; lines--) {
            text.append(word()).append(random.nextDouble() < crLfShare ? "\r\n" : "\n");
        }
        return text + (random.nextBoolean() ? word() : "");
    }

    private record Edit(int kind, int line, Consumer<Model> change) {}

    /** The ending is empty for a line that has none of its own. */
    private record Line(String text, String ending) {}

    private static final class Model {
        final List<Line> lines = new ArrayList<>();
        final boolean finalNewline;
        private final String usualEnding;

        Model(String text) {
            String[] parts = text.splitWithDelimiters("\r?\n", -1);
            for (int i = 0; i < parts.length; i += 2) {
                if (i + 1 < parts.length || !parts[i].isEmpty()) {
                    lines.add(new Line(parts[i], i + 1 < parts.length ? parts[i + 1] : ""));
                }
            }
            finalNewline = text.endsWith("\n");
            usualEnding = count("\r\n") > count("\n") ? "\r\n" : "\n";
        }

        void replace(String text) {
            lines.clear();
            new Model(text).lines.forEach(line -> lines.add(new Line(line.text, "")));
        }

        void delete(int number) {
            if (number < lines.size()) {
                lines.remove(number);
            }
        }

        void insert(int number, List<String> block) {
            pad(number);
            lines.addAll(number, block.stream().map(text -> new Line(text, "")).toList());
        }

        void write(int number, String text) {
            pad(number + 1);
            lines.set(number, new Line(text, lines.get(number).ending));
        }

        String print(boolean endLast) {
            StringBuilder text = new StringBuilder();
            for (int i = 0; i < lines.size(); i++) {
                Line line = lines.get(i);
                text.append(line.text);
                if (endLast || i + 1 < lines.size()) {
                    text.append(line.ending.isEmpty() ? usualEnding : line.ending);
                }
            }
            return text.toString();
        }

        private void pad(int size) {
            lines.addAll(Collections.nCopies(Math.max(0, size - lines.size()), new Line("", "")));
        }

        private long count(String ending) {
            return lines.stream().filter(line -> line.ending.equals(ending)).count();
        }
    }
}
