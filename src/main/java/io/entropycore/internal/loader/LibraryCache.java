package io.entropycore.internal.loader;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.zip.CRC32;

/**
 * One user's directory of unpacked libraries, locked against other processes while it is open.
 *
 * <p>Checking, writing and loading all happen under the lock, so a file cannot change between its check and its load.
 * The system drops the lock of a process that is killed, and the next one overwrites its partial file.
 */
final class LibraryCache implements AutoCloseable {
    /** Stands for the user on Windows, where the cache lies in the user's profile and inherits its protection. */
    static final int NO_UID = -1;

    private static final Duration LOCK_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration LOCK_POLL = Duration.ofMillis(2);
    private static final int WRITABLE_BY_OTHERS = 0022;
    private static final int PIECE_SIZE = 8192;
    private static final int STICKY = 01000;

    private final Path directory;
    private final RandomAccessFile lock;

    private LibraryCache(Path directory, RandomAccessFile lock) {
        this.directory = directory;
        this.lock = lock;
    }

    /** Opens the cache under {@code parent}. A JVM may have only one open at a time. */
    static LibraryCache open(Path parent, int uid) throws IOException {
        Path directory =
                uid == NO_UID ? Files.createDirectories(parent.resolve("entropy-core")) : privateDirectory(parent, uid);
        RandomAccessFile lock = new RandomAccessFile(directory.resolve("lock").toFile(), "rw");
        try {
            // A blocking lock would fail on an interrupted thread, and hang behind a stopped process.
            long deadline = System.nanoTime() + LOCK_TIMEOUT.toNanos();
            while (lock.getChannel().tryLock() == null) {
                if (System.nanoTime() - deadline > 0) {
                    throw new IOException("another process keeps " + directory + " locked");
                }
                LockSupport.parkNanos(LOCK_POLL.toNanos());
            }
            return new LibraryCache(directory, lock);
        } catch (IOException e) {
            lock.close();
            throw e;
        }
    }

    /** Tells whether other users could rename a cache under {@code parent} and put their own in its place. */
    static boolean isExposed(Path parent) {
        try {
            int mode = (int) Files.getAttribute(parent, "unix:mode");
            return (mode & WRITABLE_BY_OTHERS) != 0 && (mode & STICKY) == 0;
        } catch (IOException | UnsupportedOperationException missingOrWindows) {
            return false;
        }
    }

    /** Returns a file that holds exactly {@code content}, and removes other builds with the same ABI. */
    Path unpack(Platform platform, byte[] content) throws IOException {
        // Builds need names of their own, or a JVM that has loaded one would take it for the other.
        CRC32 checksum = new CRC32();
        checksum.update(content);
        String family = platform.classifier() + ".abi" + LibraryLoader.ABI_VERSION + ".";
        Path file = directory.resolve(family + Long.toHexString(checksum.getValue()) + "." + platform.libraryName());
        if (!holds(file, content)) {
            removeFamily(family);
            // Never write in place: another process may have the old file mapped.
            Path partial = Files.write(directory.resolve(family + "partial"), content);
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
        }
        return file;
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private static boolean holds(Path file, byte[] content) throws IOException {
        if (!Files.isRegularFile(file, NOFOLLOW_LINKS) || Files.size(file) != content.length) {
            return false;
        }
        // In pieces, since the page faults of new memory for the whole file would take longer than the comparing.
        byte[] piece = new byte[PIECE_SIZE];
        try (InputStream in = new FileInputStream(file.toFile())) {
            for (int at = 0; at < content.length; at += PIECE_SIZE) {
                int count = in.readNBytes(piece, 0, PIECE_SIZE);
                if (!Arrays.equals(piece, 0, count, content, at, Math.min(content.length, at + PIECE_SIZE))) {
                    return false;
                }
            }
        }
        return true;
    }

    private void removeFamily(String family) throws IOException {
        try (DirectoryStream<Path> files = Files.newDirectoryStream(directory)) {
            for (Path file : files) {
                if (file.getFileName().toString().startsWith(family)) {
                    // Windows refuses while a process has the file loaded, and then it stays.
                    boolean _ = file.toFile().delete();
                }
            }
        }
    }

    private static Path privateDirectory(Path parent, int uid) throws IOException {
        Path directory = parent.resolve("entropy-core-" + Integer.toUnsignedString(uid));
        if (!Files.exists(directory, NOFOLLOW_LINKS)) {
            Files.createDirectories(parent);
            try {
                Files.createDirectory(
                        directory, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
            } catch (FileAlreadyExistsException _) {
                // Another process came first; the checks below decide whether to trust it.
            }
        }
        if (!Files.isDirectory(directory, NOFOLLOW_LINKS)) {
            throw new IOException(directory + " is not a directory");
        }
        if ((int) Files.getAttribute(directory, "unix:uid", NOFOLLOW_LINKS) != uid) {
            throw new IOException(directory + " belongs to another user");
        }
        if (((int) Files.getAttribute(directory, "unix:mode", NOFOLLOW_LINKS) & WRITABLE_BY_OTHERS) != 0) {
            throw new IOException(directory + " can be written by other users");
        }
        return directory;
    }
}
