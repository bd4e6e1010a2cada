/** The native side of a service, for the registry and the application. Not exported. */
@NullMarked
package io.entropycore.internal.service;

import org.jspecify.annotations.NullMarked;
