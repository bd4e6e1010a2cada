package io.entropycore.io;

import io.entropycore.internal.io.FileFacts;
import io.entropycore.internal.io.FileFailure;
import io.entropycore.internal.io.FileTypes;
import io.entropycore.internal.io.IoFlag;
import java.util.List;

/** Converts between this package's types and the plumbing's. Each enum lists its constants in the order of the core's. */
final class PublicFileTypes implements FileTypes {
    static final PublicFileTypes INSTANCE = new PublicFileTypes();

    // Initialised with the first file system, since a full heap would fail a later initialiser for good.
    private static final List<FileOpStatus> STATUSES = List.of(FileOpStatus.values());
    private static final List<FileError> ERRORS = List.of(FileError.values());

    private PublicFileTypes() {}

    static FileOpStatus statusOf(int status) {
        return STATUSES.get(status);
    }

    static FileErrorInfo errorInfoOf(FileFailure failure) {
        return new FileErrorInfo(
                ERRORS.get(failure.code()),
                failure.message(),
                failure.path(),
                failure.systemError(),
                failure.exception());
    }

    static FileFacts factsOf(FileMetadata metadata) {
        int flags = IoFlag.EXISTS.set(0, metadata.exists());
        flags = IoFlag.IS_DIRECTORY.set(flags, metadata.isDirectory());
        flags = IoFlag.IS_REGULAR.set(flags, metadata.isRegularFile());
        flags = IoFlag.IS_LINK.set(flags, metadata.isSymlink());
        flags = IoFlag.READABLE.set(flags, metadata.readable());
        flags = IoFlag.WRITABLE.set(flags, metadata.writable());
        flags = IoFlag.EXECUTABLE.set(flags, metadata.executable());
        return new FileFacts(
                metadata.path(),
                flags,
                metadata.size(),
                metadata.lastModified(),
                metadata.owner(),
                metadata.mimeType(),
                metadata.symlinkTarget());
    }

    @Override
    public FileMetadata newMetadata(FileFacts facts) {
        int flags = facts.flags();
        return new FileMetadata(
                facts.path(),
                IoFlag.EXISTS.isIn(flags),
                IoFlag.IS_DIRECTORY.isIn(flags),
                IoFlag.IS_REGULAR.isIn(flags),
                IoFlag.IS_LINK.isIn(flags),
                facts.size(),
                IoFlag.READABLE.isIn(flags),
                IoFlag.WRITABLE.isIn(flags),
                IoFlag.EXECUTABLE.isIn(flags),
                facts.lastModified(),
                facts.owner(),
                facts.mimeType(),
                facts.linkTarget());
    }

    @Override
    public DirectoryEntry newDirectoryEntry(FileFacts facts) {
        return new DirectoryEntry(newMetadata(facts));
    }

    @Override
    public String nameOfError(int code) {
        return ERRORS.get(code).name();
    }
}
