/** Work scheduling for Java on a native lock-free core. */
module io.entropycore {
    requires static org.jspecify;
}
