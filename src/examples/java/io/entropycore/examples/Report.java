package io.entropycore.examples;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.net.URLDecoder;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;

/** The part of {@link Checksums} that has nothing to do with scheduling: finding files and printing results. */
final class Report {
    private final Path root;
    private final boolean showsProgress = stderrIsTerminal();
    // By relative name, one char per byte, so that any name is sorted and printed as the file system has it.
    private final Map<String, String> sums = new ConcurrentSkipListMap<>();
    private final Map<Path, Throwable> failures = new ConcurrentSkipListMap<>();
    private String rootUri = "";
    private int listed;
    private int percentShown = -1;

    Report(Path root) {
        this.root = root;
    }

    /** Lists the regular files under the root, without following links below it. */
    List<Path> listFiles() {
        List<Path> files = new ArrayList<>();
        try {
            Path start = root.toRealPath();
            if (!Files.isDirectory(start)) {
                throw new NotDirectoryException(root.toString());
            }
            rootUri = start.toUri().toASCIIString();
            Files.walkFileTree(start, new SimpleFileVisitor<>() {
                @Override
                public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                    if (attributes.isRegularFile()) {
                        files.add(file);
                    }
                    return FileVisitResult.CONTINUE;
                }

                @Override
                public FileVisitResult visitFileFailed(Path file, IOException cause) {
                    fail(file, cause);
                    return FileVisitResult.CONTINUE;
                }
            });
        } catch (IOException e) {
            fail(root, e);
        }
        listed = files.size();
        return files;
    }

    void add(Path file, String sum) {
        // A URI keeps the bytes of a name that the locale's charset cannot show.
        String relative = file.toUri().toASCIIString().substring(rootUri.length());
        sums.put(URLDecoder.decode(relative.replace("+", "%2B"), ISO_8859_1), sum);
    }

    void fail(Path file, Throwable cause) {
        failures.put(file, cause);
    }

    void showProgress(int done, int total) {
        int percent = (int) (100L * done / total);
        if (showsProgress && percent != percentShown) {
            percentShown = percent;
            System.err.printf("\r%3d%%  %d of %d files%s", percent, done, total, done == total ? "\n" : "");
        }
    }

    /** Prints the sums, then the failures. Returns whether every file was hashed and printed. */
    boolean print() {
        PrintStream out =
                new PrintStream(new BufferedOutputStream(new FileOutputStream(FileDescriptor.out)), false, ISO_8859_1);
        sums.forEach((name, sum) -> out.print(line(name, sum)));
        boolean written = !out.checkError();
        failures.forEach((file, cause) -> System.err.println("cannot read " + file + ": " + reason(cause)));
        return written && failures.isEmpty() && sums.size() == listed;
    }

    // sha256sum marks a line whose name has escapes with a leading backslash, and takes "-" for standard input.
    private static String line(String name, String sum) {
        String escaped = name.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r");
        return (escaped.equals(name) ? "" : "\\") + sum + "  " + (name.equals("-") ? "./-" : escaped) + "\n";
    }

    private static String reason(Throwable cause) {
        return switch (cause) {
            case AccessDeniedException _ -> "permission denied";
            case NoSuchFileException _ -> "no such file or directory";
            case NotDirectoryException _ -> "not a directory";
            case FileSystemException e when e.getReason() != null -> e.getReason();
            default -> cause.toString();
        };
    }

    // System.console() says nothing about standard error.
    @SuppressWarnings("restricted")
    private static boolean stderrIsTerminal() {
        try {
            SymbolLookup libc = Linker.nativeLinker().defaultLookup();
            MemorySegment isatty = libc.find("isatty").orElseGet(() -> libc.findOrThrow("_isatty"));
            var call = Linker.nativeLinker().downcallHandle(isatty, FunctionDescriptor.of(JAVA_INT, JAVA_INT));
            return (int) call.invokeExact(2) != 0;
        } catch (Throwable unknown) {
            return false;
        }
    }
}
