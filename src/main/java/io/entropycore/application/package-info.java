/** An application's launch, main loop and shutdown, around its services. */
@NullMarked
package io.entropycore.application;

import org.jspecify.annotations.NullMarked;
