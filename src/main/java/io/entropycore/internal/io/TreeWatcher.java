package io.entropycore.internal.io;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns the JDK's events for single folders into changes of a tree. It remembers each path, which is how it tells a
 * replaced file from a new one, pairs the halves of a rename, and catches up after the system has dropped events.
 * One thread at a time may use it; any may close it.
 */
public final class TreeWatcher implements Closeable {
    /** What happened to a path. */
    public enum Kind {
        CREATED,
        MODIFIED,
        DELETED,
        RENAMED
    }

    /** One change. Only a rename has an old path. */
    public record Change(Kind kind, Path path, @Nullable Path oldPath) {}

    private static final Pattern OWN_TEMPORARY = Pattern.compile("\\.entropy-\\p{XDigit}{16}\\.tmp");
    private static final long SECOND_HALF_MILLIS = 250;

    private final Path root;
    private final boolean recursive;
    private final boolean followLinks;
    private final WatchService service;
    private final Map<WatchKey, Path> folders = new HashMap<>();
    private final Map<Path, State> known = new HashMap<>();
    private final List<Change> changes = new ArrayList<>();

    /** Starts watching: whatever happens after this returns is reported. */
    public TreeWatcher(Path root, boolean recursive, boolean followLinks) throws IOException {
        this.root = root;
        this.recursive = recursive;
        this.followLinks = followLinks;
        service = root.getFileSystem().newWatchService();
        try {
            folders.put(register(root), root);
            scan(root);
            changes.clear();
        } catch (IOException | RuntimeException e) {
            service.close();
            throw e;
        }
    }

    /** Whether the root is still there to be watched. */
    public boolean isAlive() {
        return folders.containsValue(root);
    }

    /** Waits for events and returns what they amount to, which may be nothing. */
    public List<Change> take() throws IOException, InterruptedException {
        List<Event> events = new ArrayList<>();
        List<WatchKey> ended = new ArrayList<>();
        collectFrom(service.take(), events, ended);
        // A deletion may be the first half of a rename, whose second half is a moment behind.
        if (count(events, ENTRY_DELETE) > count(events, ENTRY_CREATE)) {
            collectFrom(service.poll(SECOND_HALF_MILLIS, MILLISECONDS), events, ended);
        }
        Map<Path, Change> renames = findRenames(events);
        Set<Change> applied = new HashSet<>();
        for (Event event : events) {
            Change rename = event.kind.equals(ENTRY_MODIFY) ? null : renames.remove(event.path);
            if (rename == null) {
                apply(event);
            } else if (applied.add(rename)) {
                rename(rename);
            }
        }
        ended.forEach(folders::remove);
        List<Change> result = List.copyOf(changes);
        changes.clear();
        return result;
    }

    @Override
    public void close() throws IOException {
        service.close();
    }

    // Takes the other signalled keys too, but not for ever if they keep being signalled.
    private void collectFrom(@Nullable WatchKey first, List<Event> events, List<WatchKey> ended) {
        WatchKey key = first;
        for (int left = folders.size(); key != null; left--) {
            collect(key, events, ended);
            key = left > 0 ? service.poll() : null;
        }
    }

    private static long count(List<Event> events, WatchEvent.Kind<?> kind) {
        return events.stream().filter(event -> event.kind.equals(kind)).count();
    }

    private void collect(WatchKey key, List<Event> events, List<WatchKey> ended) {
        Path folder = folders.get(key);
        List<WatchEvent<?>> polled = key.pollEvents();
        if (!key.reset()) {
            ended.add(key);
            polled = new ArrayList<>(polled);
            polled.addAll(key.pollEvents());
        }
        for (WatchEvent<?> event : polled) {
            if (folder != null) {
                Path path = event.context() instanceof Path name ? folder.resolve(name) : folder;
                if (!isOwnTemporary(path)) {
                    events.add(new Event(event.kind(), path));
                }
            }
        }
    }

    // Gives each rename under both of its paths.
    private Map<Path, Change> findRenames(List<Event> events) {
        Map<Identity, Path> departed = new HashMap<>();
        for (Event event : events) {
            State was = event.kind.equals(ENTRY_DELETE) ? known.get(event.path) : null;
            if (was != null) {
                departed.put(was.identity, event.path);
            }
        }
        Map<Path, Change> renames = new HashMap<>();
        for (Event event : events) {
            State now = event.kind.equals(ENTRY_CREATE) && !departed.isEmpty() ? stateOf(event.path) : null;
            Path from = now == null ? null : departed.remove(now.identity);
            if (from != null && !from.equals(event.path)) {
                Change rename = new Change(Kind.RENAMED, event.path, from);
                renames.put(from, rename);
                renames.put(event.path, rename);
            }
        }
        return renames;
    }

    private void apply(Event event) throws IOException {
        if (event.kind.equals(ENTRY_DELETE)) {
            if (forget(event.path)) {
                report(Kind.DELETED, event.path);
            }
        } else if (event.kind.equals(ENTRY_CREATE) || event.kind.equals(ENTRY_MODIFY)) {
            State now = stateOf(event.path);
            // Linux also reports writes to files that have no name yet.
            if (now != null || event.kind.equals(ENTRY_CREATE)) {
                if (observe(event.path, now == null ? State.GONE : now, true)) {
                    scan(event.path);
                }
            }
        } else {
            catchUp(event.path);
        }
    }

    private void rename(Change rename) throws IOException {
        int before = changes.size();
        forget(Objects.requireNonNull(rename.oldPath));
        apply(new Event(ENTRY_CREATE, rename.path));
        changes.subList(before, changes.size()).clear(); // a folder's content has only moved with it
        changes.add(rename);
    }

    private void catchUp(Path folder) throws IOException {
        for (Path path : List.copyOf(known.keySet())) {
            if (folder.equals(path.getParent()) && stateOf(path) == null) {
                apply(new Event(ENTRY_DELETE, path));
            }
        }
        scan(folder);
    }

    // A new folder may have been filled before it was registered.
    private void scan(Path start) throws IOException {
        Deque<Path> unread = new ArrayDeque<>(List.of(start));
        while (!unread.isEmpty()) {
            try (DirectoryStream<Path> children = Files.newDirectoryStream(unread.remove())) {
                for (Path child : children) {
                    State state = isOwnTemporary(child) ? null : stateOf(child);
                    if (state != null && observe(child, state, false)) {
                        unread.add(child);
                    }
                }
            } catch (NoSuchFileException | NotDirectoryException | AccessDeniedException _) {
                // It has gone again, or is closed to us.
            }
        }
    }

    /** Records a path's state. Returns true for a folder that is watched from now on. */
    private boolean observe(Path path, State now, boolean touched) throws IOException {
        State was = known.put(path, now);
        if (was == null) {
            report(Kind.CREATED, path);
        } else if (!now.isFolder && (touched || !now.equals(was))) {
            report(Kind.MODIFIED, path);
        }
        try {
            // A link to a folder that is watched already, such as a loop, gets that folder's key.
            return recursive && now.isFolder && folders.putIfAbsent(register(path), path) == null;
        } catch (NoSuchFileException | NotDirectoryException | AccessDeniedException _) {
            return false;
        }
    }

    private boolean forget(Path path) {
        State was = known.remove(path);
        if (was != null && was.isFolder) {
            for (Map.Entry<WatchKey, Path> folder : List.copyOf(folders.entrySet())) {
                if (folder.getValue().startsWith(path)) {
                    folder.getKey().cancel();
                    folders.remove(folder.getKey());
                }
            }
            // Their own events may come later, under another key, and would then follow the folder's.
            for (Path below : known.keySet().stream()
                    .filter(p -> p.startsWith(path))
                    .sorted()
                    .toList()
                    .reversed()) {
                known.remove(below);
                report(Kind.DELETED, below);
            }
        }
        return was != null;
    }

    private void report(Kind kind, Path path) {
        changes.add(new Change(kind, path, null));
    }

    private WatchKey register(Path folder) throws IOException {
        return folder.register(service, ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY);
    }

    private @Nullable State stateOf(Path path) {
        try {
            BasicFileAttributes own = Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS);
            boolean isFolder = own.isDirectory() || (followLinks && own.isSymbolicLink() && Files.isDirectory(path));
            return new State(
                    new Identity(own.fileKey(), own.creationTime()), isFolder, own.size(), own.lastModifiedTime());
        } catch (IOException _) {
            return null;
        }
    }

    private static boolean isOwnTemporary(Path path) {
        return OWN_TEMPORARY.matcher(String.valueOf(path.getFileName())).matches();
    }

    private record Event(WatchEvent.Kind<?> kind, Path path) {}

    // File numbers are reused at once, and Windows gives none; the time of creation makes up for both.
    private record Identity(@Nullable Object fileKey, FileTime created) {}

    private record State(Identity identity, boolean isFolder, long size, FileTime modified) {
        static final State GONE =
                new State(new Identity(new Object(), FileTime.fromMillis(0)), false, 0, FileTime.fromMillis(0));
    }
}
