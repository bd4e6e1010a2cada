package io.entropycore.internal.io;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Converts between strings and a file's bytes, and never replaces a character silently. */
public final class Text {
    // In the order of the core's TextEncoding::Kind.
    private static final List<Encoding> ENCODINGS = List.of(
            new Encoding(UTF_8, 1, false),
            new Encoding(UTF_8, 1, true),
            new Encoding(UTF_16LE, 2, true),
            new Encoding(UTF_16BE, 2, true),
            new Encoding(UTF_32LE, 4, true),
            new Encoding(UTF_32BE, 4, true));

    private Text() {}

    /** Returns UTF-8. Throws {@link IllegalArgumentException} for half a surrogate pair, which has no encoding. */
    public static byte[] encode(String text) {
        int at = 0;
        while (at < text.length()) {
            int codePoint = text.codePointAt(at);
            if (codePoint >= Character.MIN_SURROGATE && codePoint <= Character.MAX_SURROGATE) {
                throw new IllegalArgumentException("the text has an unpaired surrogate at index " + at);
            }
            at += Character.charCount(codePoint);
        }
        return text.getBytes(UTF_8);
    }

    /**
     * Decodes part of a file, less its byte-order mark.
     *
     * @param offset where the bytes lie in the file
     * @param kind the encoding that the file's mark declares
     * @param chosen the caller's charset, if any
     */
    public static String decode(byte[] bytes, long offset, int kind, @Nullable Charset chosen, String file)
            throws CharacterCodingException {
        Encoding declared = ENCODINGS.get(kind);
        // These two take their byte order from a mark, which only the first line has.
        boolean needsOrder = chosen != null && chosen.name().matches("UTF-(16|32)") && declared.width > 1;
        Charset charset = chosen == null || needsOrder ? declared.charset : chosen;
        boolean asDeclared = charset.equals(declared.charset);
        int start = offset == 0 && (asDeclared || declared.width == 1) ? declared.markLength(bytes) : 0;
        int invalid = asDeclared && offset % declared.width != 0 && bytes.length > 0 ? 0 : -1;
        if (invalid < 0) {
            String text = new String(bytes, start, bytes.length - start, charset);
            invalid = text.indexOf('\uFFFD') < 0 ? -1 : firstInvalid(bytes, start, charset);
            if (invalid < 0) {
                return text;
            }
        }
        throw new InvalidTextException(file + " is not valid " + charset + " at byte offset " + (offset + invalid)
                + "; give its charset to contentsText(Charset), or use contentsBytes()");
    }

    private static int firstInvalid(byte[] bytes, int start, Charset charset) {
        CharsetDecoder strict = charset.newDecoder();
        ByteBuffer input = ByteBuffer.wrap(bytes, start, bytes.length - start);
        CharBuffer ignored = CharBuffer.allocate(4096);
        CoderResult result;
        do {
            result = strict.decode(input, ignored.clear(), true);
        } while (result.isOverflow());
        return result.isError() ? input.position() : -1;
    }

    private record Encoding(Charset charset, int width, boolean marked) {
        int markLength(byte[] bytes) {
            byte[] mark = (marked ? "\uFEFF" : "").getBytes(charset);
            return Arrays.equals(bytes, 0, Math.min(mark.length, bytes.length), mark, 0, mark.length) ? mark.length : 0;
        }
    }

    // The JDK's own subclasses can name only a length.
    private static final class InvalidTextException extends CharacterCodingException {
        private static final long serialVersionUID = 1;
        private final String message;

        InvalidTextException(String message) {
            this.message = message;
        }

        @Override
        public String getMessage() {
            return message;
        }
    }
}
