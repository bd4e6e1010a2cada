package io.entropycore.internal.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.util.HexFormat;

/**
 * Paths as the core spells them: UTF-8 on Windows, and elsewhere the very bytes that the JDK would give the system.
 *
 * <p>A name that is not valid in the JVM's locale has no faithful {@code String}. Its file URI is the only public
 * view of its bytes, so such names take that detour.
 */
public final class NativePaths {
    private static final boolean WINDOWS = File.separatorChar == '\\';
    private static final boolean UTF8_NAMES = "UTF-8".equalsIgnoreCase(System.getProperty("sun.jnu.encoding"));
    private static final char REPLACEMENT = '\uFFFD';

    private NativePaths() {}

    /** Returns the bytes of a path of the default file system. The empty path is the working directory. */
    public static byte[] encode(Path path) {
        if (!path.getFileSystem().equals(FileSystems.getDefault())) {
            throw new ProviderMismatchException(path + " is not of the default file system; mount a backend for it");
        }
        String text = path.toString();
        if (isFaithful(text)) {
            return (text.isEmpty() ? "." : text).getBytes(UTF_8);
        }
        String escaped = path.toUri().getRawPath();
        int end = escaped.length() - (escaped.endsWith("/") ? 1 : 0);
        int start = 0;
        if (!path.isAbsolute()) {
            start = end + 1;
            for (int names = path.getNameCount(); names > 0; names--) {
                start = escaped.lastIndexOf('/', start - 2) + 1;
            }
        }
        return unescape(escaped.substring(start, end));
    }

    /** Returns the path that a C string holds. */
    public static Path decode(MemorySegment string) {
        String text = string.getString(0);
        if (isFaithful(text)) {
            return Path.of(text);
        }
        StringBuilder uri = new StringBuilder("file:///");
        for (byte b : bytesOf(string)) {
            if (b != '/') {
                uri.append('%').append(HexFormat.of().toHexDigits(b));
            } else if (uri.charAt(uri.length() - 1) != '/') {
                uri.append('/');
            }
        }
        Path absolute = Path.of(URI.create(uri.toString()));
        return text.startsWith("/") ? absolute : absolute.subpath(0, absolute.getNameCount());
    }

    /** Copies the bytes of a C string. */
    public static byte[] bytesOf(MemorySegment string) {
        long length = 0;
        while (string.get(JAVA_BYTE, length) != 0) {
            length++;
        }
        return string.asSlice(0, length).toArray(JAVA_BYTE);
    }

    /** Makes a C string. */
    public static MemorySegment allocate(SegmentAllocator allocator, byte[] bytes) {
        MemorySegment string = allocator.allocate(bytes.length + 1L);
        MemorySegment.copy(bytes, 0, string, JAVA_BYTE, 0, bytes.length);
        string.set(JAVA_BYTE, bytes.length, (byte) 0);
        return string;
    }

    private static boolean isFaithful(String text) {
        return WINDOWS
                || (UTF8_NAMES ? text.indexOf(REPLACEMENT) < 0 : text.chars().allMatch(c -> c < 0x80));
    }

    private static byte[] unescape(String escaped) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        int at = 0;
        while (at < escaped.length()) {
            boolean isEscape = escaped.charAt(at) == '%';
            bytes.write(isEscape ? HexFormat.fromHexDigits(escaped, at + 1, at + 3) : escaped.charAt(at));
            at += isEscape ? 3 : 1;
        }
        return bytes.toByteArray();
    }
}
