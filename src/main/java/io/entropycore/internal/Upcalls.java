package io.entropycore.internal;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.internal.loader.NativeLibrary;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The library's one upcall stub, and the table through which it finds a {@link Receiver}.
 *
 * <p>Receivers are held weakly, or no facade could ever be collected: whoever registers one keeps it reachable for as
 * long as it should be called. A call to a key whose receiver is gone does nothing.
 */
public final class Upcalls {
    /** What native code gets when the receiver is gone or threw. */
    public static final long FAILED = Long.MIN_VALUE;

    // entropy_callback, spelled out because its generated class links a downcall that would slow every start.
    static final FunctionDescriptor DESCRIPTOR =
            FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_LONG, JAVA_LONG);

    private static final SlotTable<Registration> RECEIVERS = new SlotTable<>();
    private static final ReferenceQueue<Receiver> COLLECTED = new ReferenceQueue<>();

    /** The {@code entropy_callback} to pass along with a key. */
    public static final MemorySegment STUB = createStub();

    private static volatile boolean isRehearsed;

    private Upcalls() {}

    /** Returns the key that native code passes as the callback's context. It is never 0. */
    public static long register(Receiver receiver) {
        if (!isRehearsed) {
            rehearse();
        }
        for (Reference<?> gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
            if (gone instanceof Registration ended && ended.heir == null) {
                RECEIVERS.remove(ended.key);
            }
        }
        Registration registration = new Registration(receiver);
        registration.key = RECEIVERS.add(registration);
        Reference.reachabilityFence(receiver);
        return registration.key;
    }

    // The JDK links the stub at its first call and rebuilds it at a later one. In a full heap either aborts the JVM.
    private static void rehearse() {
        Native.requireStack();
        for (int i = 0; i < NativeLibrary.CALLS_UNTIL_CUSTOMISED; i++) {
            NativeLibrary.call(STUB, 0, 0, 0, 0);
        }
        isRehearsed = true;
    }

    /** Ends calls to {@code key} now rather than when its receiver is collected. */
    public static void unregister(long key) {
        RECEIVERS.remove(key);
    }

    /** Has {@code heir}, which must not lead to the key's receiver, take its calls from its collection until {@link #unregister}. */
    public static void setHeir(long key, Receiver heir) {
        Objects.requireNonNull(RECEIVERS.get(key)).heir = heir;
    }

    /** Returns the receiver with this key or its heir, or null if there is neither. */
    public static @Nullable Receiver find(long key) {
        Registration registration = RECEIVERS.get(key);
        if (registration == null) {
            return null;
        }
        Receiver receiver = registration.get();
        return receiver != null ? receiver : registration.heir;
    }

    /** Passes each receiver to {@code action}. */
    public static void forEach(Consumer<Receiver> action) {
        RECEIVERS.forEach(registration -> {
            Receiver receiver = registration.get();
            if (receiver != null) {
                action.accept(receiver);
            }
        });
    }

    /** What the stub calls. It never throws, since an exception that left an upcall would abort the JVM. */
    public static long dispatch(long key, int kind, long a, long b) {
        Receiver receiver = null;
        try {
            receiver = find(key);
            return receiver == null ? FAILED : receiver.receive(kind, a, b);
        } catch (Throwable thrown) {
            try {
                if (receiver == null) {
                    ErrorReporter.reportToThread(thrown);
                } else {
                    receiver.report(thrown);
                }
            } catch (Throwable outOfStackOrMemory) {
                return FAILED;
            }
            return FAILED;
        }
    }

    private static MemorySegment createStub() {
        try {
            MethodHandle target =
                    MethodHandles.lookup().findStatic(Upcalls.class, "dispatch", DESCRIPTOR.toMethodType());
            return NativeLibrary.upcall(target, DESCRIPTOR, Arena.global());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("the upcall target is missing", e);
        }
    }

    private static final class Registration extends WeakReference<Receiver> {
        volatile long key;
        volatile @Nullable Receiver heir;

        Registration(Receiver receiver) {
            super(receiver, COLLECTED);
        }
    }
}
