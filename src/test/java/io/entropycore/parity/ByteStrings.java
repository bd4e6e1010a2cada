package io.entropycore.parity;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.HexFormat;

/** The quoted byte strings of the file scenarios. */
final class ByteStrings {
    private ByteStrings() {}

    /** Reads a quoted token; a bare one stands for itself. */
    static byte[] parse(String token) {
        if (!token.startsWith("\"")) {
            return token.getBytes(UTF_8);
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        int at = 1;
        while (at < token.length() - 1) {
            char next = token.charAt(at++);
            if (next != '\\') {
                bytes.write(next);
                continue;
            }
            char escape = token.charAt(at++);
            switch (escape) {
                case 'n' -> bytes.write('\n');
                case 'r' -> bytes.write('\r');
                case '\\', '"' -> bytes.write(escape);
                case 'x' -> {
                    bytes.write(HexFormat.fromHexDigits(token, at, at + 2));
                    at += 2;
                }
                default -> throw new MalformedStepException("unknown escape in " + token);
            }
        }
        return bytes.toByteArray();
    }

    static String print(byte[] bytes) {
        StringBuilder token = new StringBuilder("\"");
        for (byte b : bytes) {
            token.append(
                    switch (b) {
                        case '\n' -> "\\n";
                        case '\r' -> "\\r";
                        case '\\', '"' -> "\\" + (char) b;
                        default ->
                            b > 0x20 && b < 0x7f
                                    ? String.valueOf((char) b)
                                    : "\\x" + HexFormat.of().toHexDigits(b);
                    });
        }
        return token.append('"').toString();
    }

    static String print(String text) {
        return print(text.getBytes(UTF_8));
    }
}
