package io.entropycore.parity;

/** A fault of the scenario text. It has its own type so that it can never pass for a recorded error. */
final class MalformedStepException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    MalformedStepException(String message) {
        super(message);
    }

    MalformedStepException(String message, Throwable cause) {
        super(message, cause);
    }
}
