package io.entropycore.io;

import io.entropycore.internal.io.CopySettings;
import io.entropycore.internal.io.IoFlag;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The immutable options of a copy. */
public final class CopyOptions {
    /** Every option at its default. */
    public static final CopyOptions DEFAULT = builder().build();

    final CopySettings settings;

    private CopyOptions(Builder builder) {
        ProgressCallback progress = builder.progress;
        settings = new CopySettings(builder.flags, progress == null ? null : progress::onProgress);
    }

    /** {@return a builder that starts from the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /** Follows a copy, and can cancel it. */
    @FunctionalInterface
    public interface ProgressCallback {
        /**
         * Reports progress.
         *
         * @param done the bytes copied so far
         * @param total the size of the source
         * @return false to fail the copy and leave the target as it was
         */
        boolean onProgress(long done, long total);
    }

    /** Builds {@link CopyOptions}. */
    public static final class Builder {
        private int flags = IoFlag.ATTRIBUTES.bit() | IoFlag.REFLINK.bit();
        private @Nullable ProgressCallback progress;

        private Builder() {}

        /**
         * Replaces a target that exists instead of failing. Off by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder overwriteExisting(boolean on) {
            flags = IoFlag.OVERWRITE.set(flags, on);
            return this;
        }

        /**
         * Copies the permissions and the modification time between local files. On by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder preserveAttributes(boolean on) {
            flags = IoFlag.ATTRIBUTES.set(flags, on);
            return this;
        }

        /**
         * Shares storage with the source where the file system can. On by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder useReflink(boolean on) {
            flags = IoFlag.REFLINK.set(flags, on);
            return this;
        }

        /**
         * Sets a callback that the copying thread calls at least once.
         *
         * @param callback the callback
         * @return this builder
         */
        public Builder progressCallback(ProgressCallback callback) {
            progress = Objects.requireNonNull(callback, "callback");
            return this;
        }

        /** {@return the options as set so far} */
        public CopyOptions build() {
            return new CopyOptions(this);
        }
    }
}
