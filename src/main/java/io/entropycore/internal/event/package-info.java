/** The plumbing of event buses. Not exported. */
@NullMarked
package io.entropycore.internal.event;

import org.jspecify.annotations.NullMarked;
