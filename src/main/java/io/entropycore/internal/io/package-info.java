/** The parts of the file facade that need none of its public types. Not exported. */
@NullMarked
package io.entropycore.internal.io;

import org.jspecify.annotations.NullMarked;
