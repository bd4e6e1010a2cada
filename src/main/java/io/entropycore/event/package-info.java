/** Typed, synchronous publish and subscribe, within Java and between Java, C and C++. */
@NullMarked
package io.entropycore.event;

import org.jspecify.annotations.NullMarked;
