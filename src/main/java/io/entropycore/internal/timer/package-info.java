/** The Java side of native timers, shared by the timer service and the scheduled pool. Not exported. */
@NullMarked
package io.entropycore.internal.timer;

import org.jspecify.annotations.NullMarked;
