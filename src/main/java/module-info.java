/** Work scheduling for Java on a native lock-free core. */
module io.entropycore {
    requires static java.management;
    requires static jdk.jfr;
    requires static transitive org.jspecify;

    exports io.entropycore;
    exports io.entropycore.concurrency;
    exports io.entropycore.event;
    exports io.entropycore.graph;
    exports io.entropycore.io;
    exports io.entropycore.monitor;
    exports io.entropycore.service;
    exports io.entropycore.timer;
}
