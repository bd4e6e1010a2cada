#pragma once

#include "IFileSystemBackend.h"

#include <ios>

namespace EntropyEngine::Core::IO {

struct IoResult {
    size_t bytesTransferred = 0;
    bool complete = false;  ///< Everything asked for was transferred. A short read is no error.
    std::optional<FileError> error;

    [[nodiscard]] bool success() const noexcept { return !error; }
};

/// Synchronous access at one position, for one thread at a time. A failed call leaves the stream usable.
class FileStream {
public:
    FileStream(std::unique_ptr<BackendFile> file, OpenMode mode, std::string path);
    FileStream(const FileStream&) = delete;
    FileStream& operator=(const FileStream&) = delete;
    /// Closes. Call close() first to learn of a failure.
    virtual ~FileStream();

    IoResult read(std::span<uint8_t> into);
    IoResult write(std::span<const uint8_t> bytes);
    /// Fails below 0. Past the end is allowed, and a write there leaves zeros between.
    bool seek(int64_t offset, std::ios_base::seekdir origin = std::ios_base::beg);
    std::optional<uint64_t> size();
    /// Shortens the file if it is longer, and moves the position back if it is beyond.
    bool truncate(uint64_t size);
    /// Makes the writes visible to other readers.
    bool flush();
    /// Flushes, then forces the file to stable storage.
    bool sync();
    /// A second close is harmless.
    bool close();

    [[nodiscard]] int64_t tell() const noexcept { return static_cast<int64_t>(_position); }
    /// The last read came up short, and nothing has moved the position since.
    [[nodiscard]] bool eof() const noexcept { return _eof; }
    /// The last call failed.
    [[nodiscard]] bool fail() const noexcept { return _error.code != FileError::None; }
    [[nodiscard]] bool good() const noexcept { return _file && !fail() && !_eof; }
    [[nodiscard]] const FileErrorInfo& errorInfo() const noexcept { return _error; }
    [[nodiscard]] const std::string& path() const noexcept { return _path; }

protected:
    FileStream(std::unique_ptr<BackendFile> file, std::string path, size_t bufferSize);

private:
    template <class Action>
    bool attempt(Action action);
    void requireWritable() const;
    size_t readSome(std::span<uint8_t> into);
    void writeBuffered(std::span<const uint8_t> bytes);
    void drain();

    std::unique_ptr<BackendFile> _file;  // null once closed
    OpenMode _mode;
    std::string _path;
    uint64_t _position = 0;
    bool _eof = false;
    FileErrorInfo _error;

    // The buffer holds the file's bytes from _bufferStart: either read ahead or, if _dirty, not yet written.
    std::vector<uint8_t> _buffer;
    uint64_t _bufferStart = 0;
    size_t _buffered = 0;
    bool _dirty = false;
};

/// A read-write stream that gathers small reads and writes. Its results are those of an unbuffered one.
class BufferedFileStream final : public FileStream {
public:
    static constexpr size_t kDefaultBufferSize = 65536;
    static constexpr size_t kMaxBufferSize = size_t{1} << 30;

    /// Throws std::invalid_argument unless the size is from 1 to kMaxBufferSize.
    BufferedFileStream(std::unique_ptr<BackendFile> file, std::string path, size_t bufferSize = kDefaultBufferSize);
};

}  // namespace EntropyEngine::Core::IO
