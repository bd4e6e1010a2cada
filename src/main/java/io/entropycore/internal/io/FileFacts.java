package io.entropycore.internal.io;

import io.entropycore.internal.bindings.entropy_io_metadata;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** A copy of an {@code entropy_io_metadata}, on its way to or from a public type. */
public record FileFacts(
        Path path,
        int flags,
        long size,
        Optional<Instant> lastModified,
        Optional<String> owner,
        Optional<String> mimeType,
        Optional<Path> linkTarget) {

    static FileFacts read(long address) {
        MemorySegment struct = IoStructs.at(address, entropy_io_metadata.sizeof());
        int flags = entropy_io_metadata.flags(struct);
        return new FileFacts(
                NativePaths.decode(entropy_io_metadata.path(struct)),
                flags,
                entropy_io_metadata.size(struct),
                IoFlag.HAS_TIME.isIn(flags)
                        ? Optional.of(Instant.EPOCH.plusNanos(entropy_io_metadata.modified_nanos(struct)))
                        : Optional.empty(),
                unlessNull(entropy_io_metadata.owner(struct)).map(text -> text.getString(0)),
                unlessNull(entropy_io_metadata.mime_type(struct)).map(text -> text.getString(0)),
                unlessNull(entropy_io_metadata.link_target(struct)).map(NativePaths::decode));
    }

    /** Fills in all but the strings. */
    void writeTo(MemorySegment struct) {
        Duration modified = Duration.between(Instant.EPOCH, lastModified.orElse(Instant.EPOCH));
        entropy_io_metadata.flags(struct, IoFlag.HAS_TIME.set(flags, lastModified.isPresent()));
        entropy_io_metadata.size(struct, size);
        entropy_io_metadata.modified_nanos(struct, TimeUnit.NANOSECONDS.convert(modified));
    }

    private static Optional<MemorySegment> unlessNull(MemorySegment pointer) {
        return pointer.address() == 0 ? Optional.empty() : Optional.of(pointer);
    }
}
