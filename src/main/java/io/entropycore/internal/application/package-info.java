/** The plumbing of the application. Not exported. */
@NullMarked
package io.entropycore.internal.application;

import org.jspecify.annotations.NullMarked;
