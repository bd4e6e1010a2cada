/** One-shot and repeating timers that run on a work service's workers or on the main thread. */
@NullMarked
package io.entropycore.timer;

import org.jspecify.annotations.NullMarked;
