/** Services and the registry that takes them through their lifecycle in dependency order. */
@NullMarked
package io.entropycore.service;

import org.jspecify.annotations.NullMarked;
