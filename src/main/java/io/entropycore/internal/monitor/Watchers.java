package io.entropycore.internal.monitor;

import io.entropycore.internal.ErrorReporter;

/**
 * Knows whether a trace recorder or a JFR recording is running.
 *
 * <p>Asking JFR would load its classes into every application. Instead, threads that run work {@linkplain #lookForJfr
 * look} now and then for the system property that JFR sets when it first records, and only then start listening to it.
 */
public final class Watchers {
    private static final String JFR_REPOSITORY = "jdk.jfr.repository";
    // A recording that stays in memory has no repository.
    private static final boolean JFR_EXPECTED = Boolean.getBoolean("entropycore.jfr");
    private static final Object JFR_LOCK = new Object();

    // These three are written under the class's monitor.
    private static volatile int sign;
    private static volatile boolean tracing;
    private static volatile boolean recording;

    private static volatile boolean jfrFound; // written under JFR_LOCK

    private Watchers() {}

    /** Returns -1 if anyone is watching, else 0, so that a loop can test this and a counter in one branch. */
    public static int sign() {
        return sign;
    }

    /** Starts listening to JFR if it has come into use. Until then this is one lookup in a hash table. */
    public static void lookForJfr() {
        if (!jfrFound && (JFR_EXPECTED || System.getProperty(JFR_REPOSITORY) != null)) {
            listenToJfr();
        }
    }

    /** Says whether a trace recorder is recording. */
    public static synchronized void setTracing(boolean on) {
        tracing = on;
        sign = tracing || recording ? -1 : 0;
    }

    static synchronized void setRecording(boolean on) {
        recording = on;
        sign = tracing || recording ? -1 : 0;
    }

    static boolean isTracing() {
        return tracing;
    }

    static boolean isRecording() {
        return recording;
    }

    // Other threads wait for the lock, so none of their work goes unreported.
    private static void listenToJfr() {
        synchronized (JFR_LOCK) {
            if (jfrFound) {
                return;
            }
            try {
                // The module is loaded late when jcmd starts the first recording.
                Watchers.class
                        .getModule()
                        .addReads(Class.forName("jdk.jfr.Event").getModule());
                JfrEvents.listen(Watchers::setRecording);
            } catch (ClassNotFoundException noJfr) {
                setRecording(false);
            } catch (RuntimeException | Error failure) {
                ErrorReporter.reportToThread(failure);
            }
            jfrFound = true;
        }
    }
}
