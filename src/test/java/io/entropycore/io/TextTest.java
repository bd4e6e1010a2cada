package io.entropycore.io;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Lines, batches and encodings. */
class TextTest extends FileFixture {
    @Test
    void fault08OtherLinesKeepTheirEndings() throws Exception {
        FileHandle file = put("a", "1\r\n2\n3\r\n4\r\n5");
        done(file.writeLine(1, "two"));
        done(file.writeLine(5, "six"));
        assertEquals("1\r\ntwo\n3\r\n4\r\n5\r\nsix", cat("a"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void fault08AMarkedFileIsReadAndEditedInItsOwnEncoding(String name) throws Exception {
        Charset charset = Charset.forName(name);
        String lookalikes = "\u0A0D\u010A\u0A00\u0D0A\uD83D\uDE0A"; // all hold the bytes of LF or CR
        FileHandle file = put("a", ("\uFEFFone\r\n" + lookalikes + "\r\nlast").getBytes(charset));
        assertEquals("one\r\n" + lookalikes + "\r\nlast", file.readAll().contentsText());
        assertArrayEquals("\uFEFFone".getBytes(charset), file.readLine(0).contentsBytes());
        assertEquals("one", file.readLine(0).contentsText());
        assertEquals(lookalikes, file.readLine(1).contentsText());
        assertEquals(lookalikes, file.readLine(1).contentsText(charset));
        assertEquals(
                "one",
                file.readRange("\uFEFF".getBytes(charset).length, "one".getBytes(charset).length)
                        .contentsText());
        assertEquals(FileOpStatus.PARTIAL, file.readLine(3).await());

        done(file.writeLine(0, "\uFEFFx"));
        done(file.writeLine(0, "é"));
        done(batch("a").insertLine(0, "🙂").appendLine("end").commit());
        done(file.writeAll("!", APPEND));
        assertArrayEquals(("\uFEFF🙂\r\né\r\n" + lookalikes + "\r\nlast\r\nend!").getBytes(charset), bytes("a"));
    }

    @Test
    void invalidBytesAreNamedAndNeverReplaced() throws Exception {
        FileHandle file = put("a", "ok\ncafé\n".getBytes(ISO_8859_1));
        for (FileOperationHandle read : List.of(file.readAll(), file.readLine(1))) {
            UncheckedIOException error = assertThrows(UncheckedIOException.class, read::contentsText);
            assertInstanceOf(CharacterCodingException.class, error.getCause());
            assertTrue(
                    error.toString().contains("byte offset 6")
                            && error.toString().contains("contentsText(Charset)"),
                    error::toString);
        }
        assertEquals("café", file.readLine(1).contentsText(ISO_8859_1));
        assertEquals("\uFFFD", put("b", "\uFFFD").readAll().contentsText());
        FileOperationHandle unmapped = put("c", new byte[] {(byte) 0x81}).readAll();
        assertThrows(UncheckedIOException.class, () -> unmapped.contentsText(Charset.forName("windows-1252")));
    }

    @Test
    void cutOrMisalignedUtf16IsAnError() throws Exception {
        byte[] whole = "\uFEFFab\ncd".getBytes(UTF_16LE);
        FileHandle file = put("a", Arrays.copyOf(whole, whole.length - 1));
        assertEquals("ab", file.readLine(0).contentsText(UTF_16));
        assertThrows(UncheckedIOException.class, file.readLine(1)::contentsText);
        assertThrows(UncheckedIOException.class, file.readRange(3, 4)::contentsText);
        fails(FileError.IO_ERROR, file.writeLine(2, "x"));
        assertEquals(whole.length - 1, bytes("a").length);
    }

    @Test
    void fault09AbsurdLineNumbersFailCleanlyOrAreClamped() throws Exception {
        FileHandle file = put("a", "a\nb\n");
        for (long line : new long[] {Long.MAX_VALUE, 1L << 40, 10_000_003}) {
            assertTrue(fails(FileError.IO_ERROR, file.writeLine(line, "x"))
                    .message()
                    .contains("10000000"));
            fails(FileError.IO_ERROR, batch("a").insertLine(line, "x").commit());
            fails(FileError.IO_ERROR, file("new").writeLine(line, "x"));
            assertEquals(FileOpStatus.PARTIAL, file.readLine(line).await());
        }
        assertEquals("a\nb\n", cat("a"));
        done(batch("a")
                .deleteRange(1, Long.MAX_VALUE)
                .deleteLine(Long.MAX_VALUE)
                .commit());
        assertEquals("a\n", cat("a"));
        assertEquals(List.of("a"), names());
    }

    @Test
    void readsStopAtTheStatedLimit() throws Exception {
        put("a", "1234\r\n" + "x".repeat(20_000) + "\nend");
        try (VirtualFileSystem limited =
                VirtualFileSystem.builder(group).maxReadBytes(4).build()) {
            FileHandle file = limited.createFileHandle(dir.resolve("a"));
            assertEquals("1234", file.readLine(0).contentsText());
            assertEquals("end", file.readLine(2).contentsText());
            Stream.of(file.readAll(), file.readRange(0, 5), file.readLine(1), file.readLineBinary(0, (byte) '\n'))
                    .forEach(read ->
                            assertTrue(fails(FileError.IO_ERROR, read).message().contains("maxReadBytes (4)")));
        }
    }

    @Test
    void fault23BlocksClearAndCrLfReplacement() throws Exception {
        put("a", "a\r\nb\r\n");
        done(batch("a").insertLines(1, List.of("x", "y", "z")).commit());
        assertEquals("a\r\nx\r\ny\r\nz\r\nb\r\n", cat("a"));
        done(batch("a").replaceAll("p\r\nq\r\n").appendLine("r\ns").commit());
        assertEquals("p\r\nq\r\nr\r\ns\r\n", cat("a"));
        done(batch("a").clear().commit());
        assertEquals("", cat("a"));
    }

    @Test
    void fault24PreviewIsWhatCommitWrites() throws Exception {
        put("a", "a\r\nb\r\n");
        WriteBatch batch = batch("a").writeLine(0, "A").appendLine("c");
        assertEquals("A\r\nb\r\nc\r\n", batch.preview().contentsText());
        assertEquals("a\r\nb\r\n", cat("a"));
        done(batch.commit());
        assertEquals("A\r\nb\r\nc\r\n", cat("a"));
    }

    @Test
    void fault25ACommitKeepsTheEditsAsAtTheCall() throws Exception {
        WriteBatch batch = batch("a").appendLine("kept");
        FileOperationHandle commit = batch.commit();
        assertEquals(1, batch.reset().appendLine("later").pendingOperations());
        done(commit);
        assertEquals("kept\n", cat("a"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16BE"})
    void anEndingMayStraddleTheScannersChunks(String name) throws Exception {
        Charset charset = Charset.forName(name);
        int around = 8192 / "x".getBytes(charset).length;
        for (int length = around - 6; length <= around + 2; length++) {
            String first = "x".repeat(length);
            FileHandle file = put("a", ("\uFEFF" + first + "\r\nb").getBytes(charset));
            assertEquals(first, file.readLine(0).contentsText());
            done(file.writeLine(2, "c"));
            assertArrayEquals(("\uFEFF" + first + "\r\nb\r\nc").getBytes(charset), bytes("a"));
        }
    }
}
