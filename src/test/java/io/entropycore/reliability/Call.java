package io.entropycore.reliability;

import java.util.ArrayList;
import java.util.List;

/** One call of the library, and what the {@link Audit} noted before it. */
final class Call {
    final String name;
    final Object receiver;
    final Object[] arguments;
    final Thread thread;

    /** Whether a callback made it. Other callers are neither workers nor inside any work. */
    final boolean isNested;

    final List<Job> jobs = new ArrayList<>();

    long beganAt;
    Owner owner;

    /** A count of the owner's, as it was before the call. Which one depends on the call. */
    int noted;

    Call(String name, Object receiver, Object[] arguments, Caller caller) {
        this.name = name;
        this.receiver = receiver;
        this.arguments = arguments;
        thread = caller.thread;
        isNested = caller.callbackDepth > 0;
    }

    /** Returns the first argument of a type, or null. */
    <T> T argument(Class<T> type) {
        for (Object argument : arguments) {
            if (type.isInstance(argument)) {
                return type.cast(argument);
            }
        }
        return null;
    }

    @Override
    public String toString() {
        return receiver == null ? name : receiver.getClass().getSimpleName() + "." + name;
    }
}
