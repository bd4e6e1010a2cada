package io.entropycore.parity;

import java.util.List;

/** A verb and its arguments, which count from 0. */
record Step(String verb, List<String> args) {
    static Step of(List<String> tokens) {
        if (tokens.isEmpty()) {
            throw new MalformedStepException("a step needs a verb");
        }
        return new Step(tokens.getFirst(), List.copyOf(tokens.subList(1, tokens.size())));
    }

    boolean has(int index) {
        return index < args.size();
    }

    String arg(int index) {
        if (!has(index)) {
            throw new MalformedStepException("too few arguments in: " + this);
        }
        return args.get(index);
    }

    int intArg(int index) {
        return Math.toIntExact(longArg(index));
    }

    long longArg(int index) {
        try {
            return Long.parseLong(arg(index));
        } catch (NumberFormatException e) {
            throw new MalformedStepException(arg(index) + " is not a number in: " + this, e);
        }
    }

    List<String> argsFrom(int index) {
        return args.subList(Math.min(index, args.size()), args.size());
    }

    /** Whether an optional word such as {@code main} is among the arguments from {@code index} on. */
    boolean flag(int index, String word) {
        return argsFrom(index).contains(word);
    }

    /** The step whose verb is the argument at {@code index}. */
    Step nested(int index) {
        return of(argsFrom(index));
    }

    MalformedStepException unknown() {
        return new MalformedStepException("unknown verb in: " + this);
    }

    @Override
    public String toString() {
        return (verb + " " + String.join(" ", args)).strip();
    }
}
