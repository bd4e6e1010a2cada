/** Loggers with levels, categories and sinks, shared with native code. */
@NullMarked
package io.entropycore.logging;

import org.jspecify.annotations.NullMarked;
