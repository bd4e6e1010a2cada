/**
 * Replays scenarios recorded from EntropyCore 1.4.5 through the public Java API. A scenario is a list of lines
 * {@code verb arg... => result}; it passes when every step gives the recorded text.
 */
@NullMarked
package io.entropycore.parity;

import org.jspecify.annotations.NullMarked;
