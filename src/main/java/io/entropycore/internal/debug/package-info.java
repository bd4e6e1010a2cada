/** The plumbing of named objects and the profiler. Not exported. */
@NullMarked
package io.entropycore.internal.debug;

import org.jspecify.annotations.NullMarked;
