/** Graphs of work with dependencies, and a general directed acyclic graph. */
@NullMarked
package io.entropycore.graph;

import org.jspecify.annotations.NullMarked;
