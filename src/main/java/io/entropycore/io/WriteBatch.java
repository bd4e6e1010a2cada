package io.entropycore.io;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.io.FileLocation;
import io.entropycore.internal.io.FileRequest;
import io.entropycore.internal.io.FileVerb;
import io.entropycore.internal.io.LineEdits;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Line edits that are applied to a file in one step. Thread-safe. Lines count from 0.
 *
 * <p>Edits apply by kind, not in the order of the calls, and each kind numbers the lines that the one before left:
 *
 * <ol>
 *   <li>{@link #clear} or {@link #replaceAll};
 *   <li>deletions, highest line first, so a number given twice takes the next line too;
 *   <li>insertions, highest line first;
 *   <li>writes, the last call for a line winning;
 *   <li>appends.
 * </ol>
 *
 * <p>An insertion or write past the end pads the file with up to 10 million empty lines. Edits that would damage a file whose
 * charset has not been named fail instead.
 */
public final class WriteBatch {
    private final FileLocation file;
    private final LineEdits edits = new LineEdits();

    WriteBatch(FileLocation file) {
        this.file = file;
    }

    /**
     * Replaces a line.
     *
     * @param lineNumber the line
     * @param content its text, without an ending
     * @return this batch
     */
    public WriteBatch writeLine(long lineNumber, String content) {
        return writeLines(Map.of(lineNumber, content));
    }

    /**
     * Replaces several lines.
     *
     * @param lines the text of each line number
     * @return this batch
     */
    public WriteBatch writeLines(Map<Long, String> lines) {
        Map<Long, byte[]> checked = new HashMap<>();
        lines.forEach(
                (number, text) -> checked.put(Arguments.notNegative(number, "lineNumber"), file.text.encode(text)));
        edits.writeAll(checked);
        return this;
    }

    /**
     * Inserts a line before the one with this number.
     *
     * @param lineNumber the line
     * @param content its text, without an ending
     * @return this batch
     */
    public WriteBatch insertLine(long lineNumber, String content) {
        return insertLines(lineNumber, List.of(content));
    }

    /**
     * Inserts lines as one block.
     *
     * @param startLine the line to insert before
     * @param lines their texts
     * @return this batch
     */
    public WriteBatch insertLines(long startLine, List<String> lines) {
        List<byte[]> texts = lines.stream().map(file.text::encode).toList();
        return add(LineEdits.Kind.INSERT, Arguments.notNegative(startLine, "the line number"), 0, texts);
    }

    /**
     * Deletes a line, if there is one with this number.
     *
     * @param lineNumber the line
     * @return this batch
     */
    public WriteBatch deleteLine(long lineNumber) {
        // The core reads both as unsigned, so the largest number cannot overflow.
        return add(LineEdits.Kind.DELETE, Arguments.notNegative(lineNumber, "lineNumber"), lineNumber + 1, List.of());
    }

    /**
     * Deletes those lines of a range that there are.
     *
     * @param startLine the first line
     * @param endLine the line after the last
     * @return this batch
     */
    public WriteBatch deleteRange(long startLine, long endLine) {
        Arguments.notNegative(startLine, "startLine");
        return add(LineEdits.Kind.DELETE, startLine, Arguments.notNegative(endLine, "endLine"), List.of());
    }

    /**
     * Adds a line at the end.
     *
     * @param content its text, without an ending
     * @return this batch
     */
    public WriteBatch appendLine(String content) {
        return add(LineEdits.Kind.APPEND, 0, 0, List.of(file.text.encode(content)));
    }

    /**
     * Replaces all lines, and drops the edits made so far. The file's encoding, endings and final newline are kept.
     *
     * @param content the new lines
     * @return this batch
     */
    public WriteBatch replaceAll(String content) {
        return add(LineEdits.Kind.REPLACE, 0, 0, List.of(file.text.encode(content)));
    }

    /**
     * Deletes all lines, and drops the edits made so far.
     *
     * @return this batch
     */
    public WriteBatch clear() {
        return replaceAll("");
    }

    /**
     * Forgets all edits. A commit that was already issued keeps its own.
     *
     * @return this batch
     */
    public WriteBatch reset() {
        return add(LineEdits.Kind.RESET, 0, 0, List.of());
    }

    /**
     * Commits with the default options.
     *
     * @return the operation
     */
    public FileOperationHandle commit() {
        return commit(WriteOptions.DEFAULT);
    }

    /**
     * Applies the present edits to the file as it is when the operation runs. They stay in the batch. Without any, nothing is touched.
     *
     * @param options how to write; offset, append and truncate do not apply
     * @return the operation, whose {@code bytesWritten} is the new size
     */
    public FileOperationHandle commit(WriteOptions options) {
        return submit(new FileRequest(file, FileVerb.COMMIT).writing(options.settings));
    }

    /**
     * Reads what {@link #commit()} would write.
     *
     * @return the operation, for its contents
     */
    public FileOperationHandle preview() {
        return submit(new FileRequest(file, FileVerb.PREVIEW));
    }

    /** {@return the number of edits held, a range or block counting as one} */
    public long pendingOperations() {
        return edits.count();
    }

    /** {@return whether no edit is held} */
    public boolean isEmpty() {
        return pendingOperations() == 0;
    }

    /** {@return the file's path as it was given} */
    public Path getPath() {
        return file.path;
    }

    private WriteBatch add(LineEdits.Kind kind, long line, long end, List<byte[]> texts) {
        edits.add(kind, line, end, texts);
        return this;
    }

    private FileOperationHandle submit(FileRequest request) {
        return edits.submitWith(request, FileOperationHandle::submit);
    }
}
