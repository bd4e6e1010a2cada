package io.entropycore.io;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.io.FileArguments;
import io.entropycore.internal.io.IoFlag;
import io.entropycore.internal.io.WriteSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The immutable options of a write. Those about parents and lock files default to the file system's settings. */
public final class WriteOptions {
    /** Every option at its default. */
    public static final WriteOptions DEFAULT = builder().build();

    final WriteSettings settings;

    private WriteOptions(Builder builder) {
        settings = new WriteSettings(builder.flags, builder.offset, builder.lockTimeoutMillis, builder.lockSuffix);
    }

    /** {@return a builder that starts from the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /** Builds {@link WriteOptions}. */
    public static final class Builder {
        private int flags;
        private long offset;
        private long lockTimeoutMillis = -1;
        private @Nullable String lockSuffix;

        private Builder() {}

        /**
         * Makes {@code writeAll} write in place, like {@code writeRange}, if above 0, the default.
         *
         * @param offset the position in bytes
         * @return this builder
         */
        public Builder offset(long offset) {
            this.offset = Arguments.notNegative(offset, "offset");
            return this;
        }

        /**
         * Writes at the end of the file, whatever the offset. Off by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder append(boolean on) {
            flags = IoFlag.APPEND.set(flags, on);
            return this;
        }

        /**
         * Creates a missing file instead of failing. On by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder createIfMissing(boolean on) {
            flags = IoFlag.MUST_EXIST.set(flags, !on);
            return this;
        }

        /**
         * Makes {@code writeAll} replace the whole file even if an offset is set. Off by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder truncate(boolean on) {
            flags = IoFlag.TRUNCATE.set(flags, on);
            return this;
        }

        /**
         * Creates missing folders above the file.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder createParentDirs(boolean on) {
            flags = IoFlag.SET_PARENTS.set(flags, on);
            flags = IoFlag.UNSET_PARENTS.set(flags, !on);
            return this;
        }

        /**
         * Makes a whole-file write or a commit end with a newline, or without one. By default neither is forced.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder ensureFinalNewline(boolean on) {
            flags = IoFlag.SET_NEWLINE.set(flags, on);
            flags = IoFlag.UNSET_NEWLINE.set(flags, !on);
            return this;
        }

        /**
         * Ends the operation only once the data and the name are on stable storage. Off by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder fsync(boolean on) {
            flags = IoFlag.FSYNC.set(flags, on);
            return this;
        }

        /**
         * Holds a lock file during the write, which keeps out other processes that do the same.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder useLockFile(boolean on) {
            flags = IoFlag.SET_LOCK_FILE.set(flags, on);
            flags = IoFlag.UNSET_LOCK_FILE.set(flags, !on);
            return this;
        }

        /**
         * Sets how long to wait for the lock file.
         *
         * @param timeout zero or more
         * @return this builder
         */
        public Builder lockTimeout(Duration timeout) {
            lockTimeoutMillis = FileArguments.millis(timeout, "lockTimeout");
            return this;
        }

        /**
         * Sets what is added to the file's path to name the lock file.
         *
         * @param suffix not empty, and without a separator
         * @return this builder
         */
        public Builder lockSuffix(String suffix) {
            lockSuffix = FileArguments.lockSuffix(suffix);
            return this;
        }

        /** {@return the options as set so far} */
        public WriteOptions build() {
            return new WriteOptions(this);
        }
    }
}
