/** Reports work to JFR and to the trace recorder. Not exported. */
@NullMarked
package io.entropycore.internal.monitor;

import org.jspecify.annotations.NullMarked;
