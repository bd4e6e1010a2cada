package io.entropycore.internal.logging;

import io.entropycore.internal.LogRecord;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.entropy_log_record;
import io.entropycore.internal.bindings.host_logging_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.util.IdentityHashMap;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Owns a reference to a native logger, and keeps its Java sinks. Levels are numbered as in the core. Thread-safe. */
public final class NativeLogger {
    /** Where entries go. */
    public interface Sink {
        void write(LogRecord record);

        void flush();
    }

    private static final MethodHandle MIN_LEVEL = Native.critical(
            host_logging_h.entropy_logger_min_level$address(), host_logging_h.entropy_logger_min_level$descriptor());

    private final NativePointer pointer;
    // Its monitor guards it, and keeps it in step with the native list, as does a check of the stack before a change.
    private final IdentityHashMap<Object, AddedSink> sinks = new IdentityHashMap<>();

    private NativeLogger(long address) {
        pointer = new NativePointer(this, address, host_logging_h::entropy_logger_release);
    }

    public static NativeLogger create(String name) {
        try (Arena arena = Arena.ofConfined()) {
            return new NativeLogger(host_logging_h.entropy_logger_create(arena.allocateFrom(name)));
        }
    }

    public static NativeLogger global() {
        return new NativeLogger(host_logging_h.entropy_logger_global());
    }

    public static int parseLevel(String text) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment bytes = arena.allocateFrom(text);
            return host_logging_h.entropy_log_level_parse(bytes, size(bytes));
        }
    }

    public void makeGlobal() {
        pointer.call(host_logging_h::entropy_logger_set_global);
    }

    public void log(int level, String category, String message, StackWalker.@Nullable StackFrame caller) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment record = entropy_log_record.allocate(arena);
            MemorySegment categoryText = arena.allocateFrom(category);
            MemorySegment messageText = arena.allocateFrom(message);
            entropy_log_record.level(record, level);
            entropy_log_record.category(record, categoryText);
            entropy_log_record.category_size(record, size(categoryText));
            entropy_log_record.message(record, messageText);
            entropy_log_record.message_size(record, size(messageText));
            if (caller != null) {
                MemorySegment file = arena.allocateFrom(Objects.requireNonNullElse(caller.getFileName(), ""));
                entropy_log_record.file(record, file);
                entropy_log_record.file_size(record, size(file));
                entropy_log_record.line(record, Math.max(0, caller.getLineNumber())); // negative if unknown
            }
            pointer.call(self -> host_logging_h.entropy_logger_log(self, record));
        }
    }

    public boolean isEnabled(int level, String category) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment text = arena.allocateFrom(category);
            return pointer.call(self -> host_logging_h.entropy_logger_is_enabled(self, level, text, size(text))) != 0;
        }
    }

    public void flush() {
        pointer.call(host_logging_h::entropy_logger_flush);
    }

    /** Does nothing if a sink with this identity is present. */
    public void addSink(Object identity, Sink sink, int level) {
        Native.requireStack();
        synchronized (sinks) {
            if (!sinks.containsKey(identity)) {
                SinkReceiver receiver = new SinkReceiver(sink);
                long key = Upcalls.register(receiver);
                long address =
                        pointer.call(self -> host_logging_h.entropy_logger_add_sink(self, Upcalls.STUB, key, level));
                sinks.put(identity, new AddedSink(receiver, MemorySegment.ofAddress(address)));
            }
        }
    }

    public boolean removeSink(Object identity) {
        Native.requireStack();
        synchronized (sinks) {
            AddedSink added = sinks.get(identity);
            if (added != null) {
                pointer.call(self -> host_logging_h.entropy_logger_remove_sink(self, added.pointer()));
                sinks.remove(identity);
            }
            return added != null;
        }
    }

    public void clearSinks() {
        Native.requireStack();
        synchronized (sinks) {
            pointer.call(host_logging_h::entropy_logger_clear_sinks);
            sinks.clear();
        }
    }

    public int minLevel() {
        try {
            return (int) MIN_LEVEL.invokeExact(pointer.address());
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    public void setMinLevel(int level) {
        pointer.call(self -> host_logging_h.entropy_logger_set_min_level(self, level));
    }

    public void setCategoryEnabled(String category, boolean enabled) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment text = arena.allocateFrom(category);
            pointer.call(
                    self -> host_logging_h.entropy_logger_enable_category(self, text, size(text), enabled ? 1 : 0));
        }
    }

    private static long size(MemorySegment terminatedText) {
        return terminatedText.byteSize() - 1;
    }

    /** Native code holds the receiver weakly, so this is what keeps it. */
    private record AddedSink(SinkReceiver receiver, MemorySegment pointer) {}

    private record SinkReceiver(Sink sink) implements Receiver {
        @Override
        public long receive(int kind, long a, long b) {
            if (kind == host_logging_h.ENTROPY_SINK_FLUSH()) {
                sink.flush();
            } else {
                sink.write(LogRecord.at(a));
            }
            return 0;
        }
    }
}
