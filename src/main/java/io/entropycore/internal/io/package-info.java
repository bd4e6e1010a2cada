/** The plumbing of files. It names none of their public types. Not exported. */
@NullMarked
package io.entropycore.internal.io;

import org.jspecify.annotations.NullMarked;
