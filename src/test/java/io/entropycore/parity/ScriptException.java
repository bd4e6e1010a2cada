package io.entropycore.parity;

/** What a callback throws when its script says {@code throw}. */
final class ScriptException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    ScriptException(String callback) {
        super("the script of " + callback + " threw");
    }

    /** Whether {@code failure} is a script's throw, bare or wrapped. */
    static boolean caused(Throwable failure) {
        for (Throwable link = failure; link != null; link = link.getCause()) {
            if (link instanceof ScriptException) {
                return true;
            }
        }
        return false;
    }
}
