package io.entropycore.io;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.io.IoFlag;
import io.entropycore.internal.io.IoStructs;
import io.entropycore.internal.io.ListSettings;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The immutable options of a listing. */
public final class ListDirectoryOptions {
    /** Every option at its default. */
    public static final ListDirectoryOptions DEFAULT = builder().build();

    final ListSettings settings;

    private ListDirectoryOptions(Builder builder) {
        Predicate<? super DirectoryEntry> filter = builder.filter;
        settings = new ListSettings(
                builder.flags,
                builder.maxDepth,
                builder.maxResults,
                IoStructs.numberOf(builder.order),
                builder.glob,
                filter == null ? null : facts -> filter.test(PublicFileTypes.INSTANCE.newDirectoryEntry(facts)));
    }

    /** {@return a builder that starts from the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /** The order of a listing. */
    public enum SortOrder {
        /** As the backend gives them, each folder before its content. */
        NONE,
        /** By the bytes of the last name. */
        BY_NAME,
        /** By size, folders counting as 0. */
        BY_SIZE,
        /** By modification time. */
        BY_MODIFIED_TIME
    }

    /** Builds {@link ListDirectoryOptions}. */
    public static final class Builder {
        private int flags = IoFlag.FOLLOW_LINKS.bit();
        private long maxDepth = Long.MAX_VALUE;
        private long maxResults;
        private SortOrder order = SortOrder.NONE;
        private @Nullable String glob;
        private @Nullable Predicate<? super DirectoryEntry> filter;

        private Builder() {}

        /**
         * Lists the folders below as well. Off by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder recursive(boolean on) {
            flags = IoFlag.RECURSIVE.set(flags, on);
            return this;
        }

        /**
         * Enters linked folders. Each folder is listed once, under its own path if that lies in the tree and otherwise
         * under the nearest link. On by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder followSymlinks(boolean on) {
            flags = IoFlag.FOLLOW_LINKS.set(flags, on);
            return this;
        }

        /**
         * Limits a recursive listing. There is no limit by default.
         *
         * @param depth 0 for the children only
         * @return this builder
         */
        public Builder maxDepth(long depth) {
            maxDepth = Arguments.notNegative(depth, "maxDepth");
            return this;
        }

        /**
         * Lists and enters names that start with a dot. Off by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder includeHidden(boolean on) {
            flags = IoFlag.HIDDEN.set(flags, on);
            return this;
        }

        /**
         * Keeps only entries whose whole name matches. Other folders are still entered.
         *
         * @param pattern in which only {@code *} and {@code ?} are special, and case counts
         * @return this builder
         */
        public Builder globPattern(String pattern) {
            glob = Arguments.withoutNul(pattern, "globPattern");
            return this;
        }

        /**
         * Keeps only entries that pass a test. Other folders are still entered.
         *
         * @param filter called on the listing thread
         * @return this builder
         */
        public Builder filter(Predicate<? super DirectoryEntry> filter) {
            this.filter = Objects.requireNonNull(filter, "filter");
            return this;
        }

        /**
         * Sorts the entries, ascending.
         *
         * @param order {@link SortOrder#NONE} by default
         * @return this builder
         */
        public Builder sortBy(SortOrder order) {
            this.order = Objects.requireNonNull(order, "order");
            return this;
        }

        /**
         * Keeps only the first entries, after filtering and sorting.
         *
         * @param count 0, the default, for all
         * @return this builder
         */
        public Builder maxResults(long count) {
            maxResults = Arguments.notNegative(count, "maxResults");
            return this;
        }

        /** {@return the options as set so far} */
        public ListDirectoryOptions build() {
            return new ListDirectoryOptions(this);
        }
    }
}
