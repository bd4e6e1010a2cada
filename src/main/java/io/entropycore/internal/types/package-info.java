/** The plumbing of type ids. Not exported. */
@NullMarked
package io.entropycore.internal.types;

import org.jspecify.annotations.NullMarked;
