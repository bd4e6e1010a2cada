/** The plumbing of slot pools. Not exported. */
@NullMarked
package io.entropycore.internal.pool;

import org.jspecify.annotations.NullMarked;
