/**
 * Work contracts and the workers that run them.
 *
 * <p>A {@link io.entropycore.concurrency.WorkContractGroup} holds tasks, and a {@link
 * io.entropycore.concurrency.WorkService} runs the tasks of its groups on worker threads. Unless it says otherwise,
 * every method is thread-safe and throws {@link NullPointerException} for a null argument.
 */
@NullMarked
package io.entropycore.concurrency;

import org.jspecify.annotations.NullMarked;
