/** The life cycle, futures and parts of the executors. Not exported. */
@NullMarked
package io.entropycore.internal.executor;

import org.jspecify.annotations.NullMarked;
