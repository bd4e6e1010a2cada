/** Named objects, the debug registry, scope timers and the Tracy profiler. */
@NullMarked
package io.entropycore.debug;

import org.jspecify.annotations.NullMarked;
