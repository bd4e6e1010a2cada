/** The plumbing of loggers. Not exported. */
@NullMarked
package io.entropycore.internal.logging;

import org.jspecify.annotations.NullMarked;
