package io.entropycore.internal.io;

import io.entropycore.internal.Native;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.bindings.host_io_h;
import java.io.IOException;
import java.lang.ref.WeakReference;

/** Answers a file system's calls. It leads to neither the group nor a backend, so the cleaner of a stream may hold it. */
final class SessionReceiver implements Receiver {
    // An upcall can return only a number, so the failure of a stream call waits here for the call to return.
    private static final ThreadLocal<IOException> STREAM_FAILURE = new ThreadLocal<>();

    final BackendBridge backends = new BackendBridge();
    private final WeakReference<FileSession> session;

    SessionReceiver(FileSession session) {
        this.session = new WeakReference<>(session);
    }

    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_io_h.ENTROPY_IO_BACKEND()) {
            return backends.answer(a);
        }
        if (kind == host_io_h.ENTROPY_IO_ERROR()) {
            STREAM_FAILURE.set(FileErrors.read(a, null).exception());
            return 0;
        }
        if (kind == host_io_h.ENTROPY_IO_START_THREAD() || kind == host_io_h.ENTROPY_IO_WAKE_THREAD()) {
            return callThread((int) a, kind == host_io_h.ENTROPY_IO_START_THREAD());
        }
        FileSession owner = session.get();
        return owner == null ? 0 : PendingOperation.receive(owner.operations, kind, a, b);
    }

    // A session has no thread left once it is collected.
    private long callThread(int number, boolean start) {
        FileSession owner = session.get();
        if (owner == null) {
            return -1;
        }
        if (start) {
            return owner.threads.start(number) ? 0 : -1;
        }
        owner.threads.wake(number);
        return 0;
    }

    static long checkStream(long result) throws IOException {
        if (result != host_io_h.ENTROPY_IO_STREAM_FAILED()) {
            return Native.check(result);
        }
        IOException failure = STREAM_FAILURE.get();
        STREAM_FAILURE.remove();
        throw failure != null ? failure : new IOException("the stream failed, and its error could not be read");
    }
}
