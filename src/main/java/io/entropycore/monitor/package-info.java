/**
 * Shows work to tools: a trace for Perfetto, and statistics for JMX.
 *
 * <p>Every method is thread-safe and throws {@link NullPointerException} for a null argument.
 */
@NullMarked
package io.entropycore.monitor;

import org.jspecify.annotations.NullMarked;
