#pragma once

#include "IFileSystemBackend.h"

#include <algorithm>

// Every system call that the file system makes: OsPosix* or OsWindows*. Failures are FileExceptions.
namespace EntropyEngine::Core::IO::Os {

/// An open regular file. Other processes may still read, write, rename and delete it.
class File final : public BackendFile {
public:
    /// Anything but a regular file is InvalidPath, except that writing a folder is AccessDenied.
    static std::unique_ptr<File> open(const std::string& path, OpenMode mode, bool create);
    /// Read-write; fails with file_exists if the name is taken. `secret` keeps other users out.
    static std::unique_ptr<File> createNew(const std::string& path, bool secret);
    /// A file that vanishes with its process unless giveName is called. Null where there is no such thing.
    static std::unique_ptr<File> createUnnamed(const std::string& directory, bool secret);

    /// Takes ownership of a descriptor or HANDLE.
    File(intptr_t handle, std::string path) : _handle(handle), _path(std::move(path)) {}
    ~File() override;

    size_t read(uint64_t offset, std::span<uint8_t> into) override;
    void write(uint64_t offset, std::span<const uint8_t> bytes) override;
    uint64_t size() override;
    uint64_t sizeHint() override { return _sizeAtOpen; }
    void truncate(uint64_t size) override;
    void reserve(uint64_t offset, uint64_t length) override;
    void sync() override;
    void close() override;

#ifndef _WIN32
    [[nodiscard]] int descriptor() const { return static_cast<int>(_handle); }
#endif
    void giveName(const std::string& path);
    uint64_t linkCount();
    /// Takes over the owner, permissions and extended attributes; false if the owner or permissions cannot be kept.
    bool impersonate(File& original);
    void copyPermissionsFrom(File& source);
    /// Permissions and modification time, as far as this file system and user can set them.
    void copyAttributesFrom(File& source);
    bool cloneFrom(File& source);
    /// An exclusive lock until the file is closed. False if someone else has it, or has unlinked the file.
    bool tryLock();

private:
    static constexpr intptr_t kClosed = -1;

    intptr_t _handle;
    std::string _path;
    uint64_t _sizeAtOpen = 0;
    bool _appends = false;
};

/// All but path and mimeType.
FileMetadata status(const std::string& path);
/// Nothing unless the path is a link.
std::optional<std::string> readLink(const std::string& path);
/// Absolute and free of links; nothing if the path cannot be reached, or on Windows if it is a link to a file.
std::optional<std::string> realPath(const std::string& path);
/// Removes the differences in spelling that the platform is known to ignore.
std::string foldCase(std::string path);
std::string temporaryDirectory();
/// Memory for std::free, of the kind that a read fills fastest; null if there is none.
void* allocateForReading(size_t size) noexcept;

std::vector<std::string> list(const std::string& directory);
void createDirectory(const std::string& path);
void remove(const std::string& path);
void rename(const std::string& from, const std::string& to, bool overwrite);
/// Makes the names in a folder durable.
void syncDirectory(const std::string& path);

// For a move between devices. None of these follows a link.

/// Makes `to` what `from` is, durably, with all attributes that the file system and this user allow. A folder is left
/// empty, and gets its attributes from finishDuplicateFolder.
void duplicate(const std::string& from, const std::string& to);
void finishDuplicateFolder(const std::string& from, const std::string& to);
bool tryHardLink(const std::string& existing, const std::string& name);
/// Throws if removing the name is sure to fail, even after allowEmptying on a folder that goes too.
void requireRemovable(const std::string& path, bool folderGoesToo);
void allowEmptying(const std::string& folder);

/// Clamps to what the clock can hold, which may be as little as the years 1678 to 2262.
inline void setLastModified(FileMetadata& metadata, int64_t unixSeconds, int64_t nanoseconds) {
    constexpr int64_t kMaxSeconds = 9'000'000'000;
    const auto exact = std::chrono::seconds(std::clamp(unixSeconds, -kMaxSeconds, kMaxSeconds)) +
                       std::chrono::nanoseconds(nanoseconds);
    const auto coarse = std::chrono::duration_cast<std::chrono::system_clock::duration>(exact);
    metadata.lastModified.emplace(coarse);
    metadata.lastModifiedRemainder = exact - coarse;
}

/// Refuses to open something that is no regular file, in the same words on every platform.
[[noreturn]] inline void throwNotRegular(bool isDirectory, OpenMode mode, const std::string& path) {
    throw FileException(isDirectory && mode != OpenMode::Read ? FileError::AccessDenied : FileError::InvalidPath,
                        isDirectory ? "It is a folder, not a file" : "It is not a regular file", path,
                        isDirectory ? std::make_error_code(std::errc::is_a_directory) : std::error_code());
}

}  // namespace EntropyEngine::Core::IO::Os
