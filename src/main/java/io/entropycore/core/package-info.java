/** Reference-counted objects and weak references to them. */
@NullMarked
package io.entropycore.core;

import org.jspecify.annotations.NullMarked;
