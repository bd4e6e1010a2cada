/** The plumbing between the facades and the native core. Not exported. */
@NullMarked
package io.entropycore.internal;

import org.jspecify.annotations.NullMarked;
