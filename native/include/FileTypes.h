#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

// The values that file operations take and give. Paths are UTF-8 on Windows and the system's own bytes elsewhere.
namespace EntropyEngine::Core::IO {

/// Partial is a read that found less than it asked for. It, Complete and Failed are final.
enum class FileOpStatus : uint8_t { Pending, Running, Partial, Complete, Failed };

enum class FileError : uint8_t {
    None,
    FileNotFound,
    AccessDenied,
    DiskFull,  ///< Also a quota or a file size limit.
    InvalidPath,
    IOError,
    NetworkError,
    Timeout,
    Conflict,
    Unknown
};

/// The charset of a file that has no byte-order mark. Text in this API is UTF-8, except with Bytes.
enum class Charset : uint8_t {
    Auto,  ///< UTF-8, unless the file shows that it is not: then what would go wrong is refused.
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
    Bytes  ///< Any other in which CR and LF are as in ASCII. Text is given and returned in it, unconverted.
};

struct FileErrorInfo {
    FileError code = FileError::None;
    std::string message;
    std::string path;
    std::error_code systemError;  ///< In the generic category on every platform; zero if the system reported nothing.
};

/// How a backend reports a failure. An operation turns it into FileOpStatus::Failed.
class FileException : public std::runtime_error {
public:
    FileException(FileError code, const std::string& message, std::string path = {}, std::error_code systemError = {})
        : std::runtime_error(message), _info{code, message, std::move(path), systemError} {}

    [[nodiscard]] const FileErrorInfo& info() const noexcept { return _info; }

private:
    FileErrorInfo _info;
};

/// What is at a path. A link shows its target's kind and size; a dangling one has only isSymlink set.
struct FileMetadata {
    std::string path;
    bool exists = false;
    bool isDirectory = false;
    bool isRegularFile = false;
    bool isSymlink = false;
    bool readable = false;
    bool writable = false;
    bool executable = false;
    uint64_t size = 0;  ///< 0 for a folder.
    std::optional<std::chrono::system_clock::time_point> lastModified;
    std::optional<std::string> owner;
    std::optional<std::string> mimeType;  ///< Guessed from the extension.
    std::optional<std::string> symlinkTarget;
    std::optional<std::pair<uint64_t, uint64_t>> identity;  ///< Device and file number, where the backend has them.
    /// What is too fine for lastModified, whose clock may count only microseconds. Their sum is the exact time.
    std::chrono::nanoseconds lastModifiedRemainder{0};
};

struct DirectoryEntry {
    std::string name;
    std::string fullPath;
    FileMetadata metadata;
    bool isSymlink = false;
    std::optional<std::string> symlinkTarget;
};

/// A field left unset takes its value from VirtualFileSystem::Config.
struct WriteOptions {
    uint64_t offset = 0;  ///< Above 0, writeAll acts as writeRange.
    bool append = false;  ///< Beats any offset, and truncate.
    bool createIfMissing = true;
    bool truncate = false;  ///< Makes writeAll ignore offset.
    std::optional<bool> createParentDirs;
    std::optional<bool> ensureFinalNewline;  ///< Whole-file writes and commits: true adds one, false removes one.
    bool fsync = false;
    std::optional<bool> useLockFile;
    std::optional<std::chrono::milliseconds> lockTimeout;
    std::optional<std::string> lockSuffix;
};

struct ListDirectoryOptions {
    enum class SortOrder : uint8_t { None, ByName, BySize, ByModifiedTime };

    bool recursive = false;
    bool followSymlinks = true;
    size_t maxDepth = (std::numeric_limits<size_t>::max)();  ///< 0 lists only the children.
    bool includeHidden = false;
    std::optional<std::string> globPattern;  ///< Whole name; only `*` and `?` are special.
    std::function<bool(const DirectoryEntry&)> filter;
    SortOrder sortBy = SortOrder::None;
    size_t maxResults = 0;  ///< 0 gives all. Applied after sorting.
};

struct CopyOptions {
    bool overwriteExisting = false;
    bool preserveAttributes = true;  ///< Permissions and modification time.
    bool useReflink = true;
    std::function<bool(uint64_t done, uint64_t total)> progressCallback;  ///< Returning false cancels the copy.
};

}  // namespace EntropyEngine::Core::IO
