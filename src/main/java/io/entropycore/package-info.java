/** Drop-in executor services on the native scheduler and timers. Start at {@link io.entropycore.EntropyExecutors}. */
@NullMarked
package io.entropycore;

import org.jspecify.annotations.NullMarked;
