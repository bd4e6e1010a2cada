/** The native side of an EntropyObject, for the pools that stamp it. Not exported. */
@NullMarked
package io.entropycore.internal.core;

import org.jspecify.annotations.NullMarked;
