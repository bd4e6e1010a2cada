/** Finds, unpacks and loads the native library. */
@NullMarked
package io.entropycore.internal.loader;

import org.jspecify.annotations.NullMarked;
