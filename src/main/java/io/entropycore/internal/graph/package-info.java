/** The plumbing of graphs. It names none of their public types. Not exported. */
@NullMarked
package io.entropycore.internal.graph;

import org.jspecify.annotations.NullMarked;
