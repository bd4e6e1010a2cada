/** The native group and service as other parts need them, without their public faces. */
@NullMarked
package io.entropycore.internal.concurrency;

import org.jspecify.annotations.NullMarked;
