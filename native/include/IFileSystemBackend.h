#pragma once

#include "FileTypes.h"

#include <memory>
#include <span>
#include <vector>

namespace EntropyEngine::Core::IO {

/// No mode empties the file. With Append, a backend may write at the end whatever the offset.
enum class OpenMode : uint8_t { Read, Write, ReadWrite, Append };

/// An open file, used by one thread at a time. Destroying it closes it.
class BackendFile {
public:
    BackendFile() = default;
    BackendFile(const BackendFile&) = delete;
    BackendFile& operator=(const BackendFile&) = delete;
    virtual ~BackendFile() = default;

    /// May read less than asked; 0 means the end. `into` is not zeroed, so write every byte that is counted.
    virtual size_t read(uint64_t offset, std::span<uint8_t> into) = 0;
    /// Writes everything or throws. A gap before the offset must read as zeros.
    virtual void write(uint64_t offset, std::span<const uint8_t> bytes) = 0;
    virtual uint64_t size() = 0;
    /// A size the file had at some time since it was opened, if that is cheaper to learn.
    virtual uint64_t sizeHint() { return size(); }
    /// Shortens the file.
    virtual void truncate(uint64_t size) = 0;
    /// Throws now if overwriting this range would run out of room.
    virtual void reserve(uint64_t /*offset*/, uint64_t /*length*/) {}
    /// Forces what was written to stable storage.
    virtual void sync() {}
    /// Closes early so that a late write error can be reported. Called at most once.
    virtual void close() {}
};

/// The next content of a file, invisible until commit. Destroying it uncommitted leaves no trace.
class FileReplacement {
public:
    FileReplacement() = default;
    FileReplacement(const FileReplacement&) = delete;
    FileReplacement& operator=(const FileReplacement&) = delete;
    virtual ~FileReplacement() = default;

    virtual BackendFile& content() = 0;
    /// Shares the source's storage instead of copying it; false if that cannot be done.
    virtual bool cloneFrom(BackendFile& /*source*/) { return false; }
    /// Gives the result the source's permissions and time, as far as both backends have them. Call after writing.
    virtual void keepAttributesOf(BackendFile& /*source*/) {}
    virtual void commit(bool overwrite, bool durable) = 0;
};

/// Holds a lock until it is destroyed.
class FileLock {
public:
    FileLock() = default;
    FileLock(const FileLock&) = delete;
    FileLock& operator=(const FileLock&) = delete;
    virtual ~FileLock() = default;
};

/**
 * Storage behind a VirtualFileSystem: a few blocking primitives, called from any thread with the whole path as the
 * user gave it. Ordering, lines, batches, listing and copying are built on them. Failures are FileExceptions, with
 * FileError::FileNotFound for anything missing.
 */
class IFileSystemBackend {
public:
    struct WriteScope {
        enum class Status : uint8_t { Acquired, Busy, TimedOut, NotSupported, Error };
        Status status = Status::NotSupported;
        std::unique_ptr<FileLock> lock;
    };

    IFileSystemBackend() = default;
    IFileSystemBackend(const IFileSystemBackend&) = delete;
    IFileSystemBackend& operator=(const IFileSystemBackend&) = delete;
    virtual ~IFileSystemBackend() = default;

    virtual std::unique_ptr<BackendFile> open(const std::string& path, OpenMode mode, bool create) = 0;
    /// A missing path is no failure.
    virtual FileMetadata getMetadata(const std::string& path) = 0;
    /// The names of a folder's children.
    virtual std::vector<std::string> list(const std::string& path) = 0;
    /// Creates a folder and its missing parents. One that exists is no failure.
    virtual void createDirectories(const std::string& path) = 0;
    /// Removes a file, a link or an empty folder.
    virtual void remove(const std::string& path) = 0;
    /// Renames in one step. The system error cross_device_link asks the caller to copy instead.
    virtual void rename(const std::string& from, const std::string& to, bool overwrite) = 0;

    /// Equal for paths that name the same file. By default the path itself.
    virtual std::string normalizeKey(const std::string& path) { return path; }
    /// By default writes a temporary file beside the path and renames it.
    [[nodiscard]] virtual std::unique_ptr<FileReplacement> replace(const std::string& path);
    /// Makes the name of a newly created file durable.
    virtual void syncName(const std::string& /*path*/) {}
    /// The backend's own lock, taken around each write. See VirtualFileSystem::Config::advisoryFallback.
    [[nodiscard]] virtual WriteScope acquireWriteScope(const std::string& /*path*/,
                                                       std::chrono::milliseconds /*timeout*/) {
        return {};
    }
    /// Null while another holder has the lock file. By default there are no lock files, so it is never held.
    [[nodiscard]] virtual std::unique_ptr<FileLock> tryLockFile(const std::string& /*path*/,
                                                                const std::string& /*suffix*/) {
        return std::make_unique<FileLock>();
    }
};

}  // namespace EntropyEngine::Core::IO
