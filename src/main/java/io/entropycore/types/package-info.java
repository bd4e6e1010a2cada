/** Type ids that are the same in Java and C++, on every platform. */
@NullMarked
package io.entropycore.types;

import org.jspecify.annotations.NullMarked;
