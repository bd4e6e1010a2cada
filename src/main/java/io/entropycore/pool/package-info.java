/** Fixed pools of objects or off-heap structs, with handles that go stale when their slot is released. */
@NullMarked
package io.entropycore.pool;

import org.jspecify.annotations.NullMarked;
