#include "FileStream.h"

#include "io/Bytes.h"
#include "io/Errors.h"

#include <algorithm>

namespace EntropyEngine::Core::IO {
namespace {

constexpr int64_t kMaxPosition = std::numeric_limits<int64_t>::max();

size_t checkedBufferSize(size_t size) {
    if (size == 0 || size > BufferedFileStream::kMaxBufferSize) {
        throw std::invalid_argument("bufferSize must be from 1 byte to 1 GiB, not " + std::to_string(size));
    }
    return size;
}

}  // namespace

FileStream::FileStream(std::unique_ptr<BackendFile> file, OpenMode mode, std::string path)
    : _file(std::move(file)), _mode(mode), _path(std::move(path)) {
    if (_file && mode == OpenMode::Append) {
        _position = _file->sizeHint();
    }
}

FileStream::FileStream(std::unique_ptr<BackendFile> file, std::string path, size_t bufferSize)
    : _file(std::move(file)), _mode(OpenMode::ReadWrite), _path(std::move(path)), _buffer(bufferSize) {}

BufferedFileStream::BufferedFileStream(std::unique_ptr<BackendFile> file, std::string path, size_t bufferSize)
    : FileStream(std::move(file), std::move(path), checkedBufferSize(bufferSize)) {}

FileStream::~FileStream() {
    bestEffort([&] { close(); });
}

template <class Action>
bool FileStream::attempt(Action action) {
    try {
        if (!_file) {
            throw FileException(FileError::IOError, "The stream is closed");
        }
        action();
        if (fail()) {
            _error = {};
        }
        return true;
    } catch (...) {
        _error = describeCurrentException(_path);
        return false;
    }
}

IoResult FileStream::read(std::span<uint8_t> into) {
    size_t total = 0;
    const bool succeeded = attempt([&] {
        if (_mode == OpenMode::Write || _mode == OpenMode::Append) {
            throw FileException(FileError::AccessDenied, "The stream is not open for reading");
        }
        drain();
        for (size_t got = 1; got > 0 && total < into.size(); total += got) {
            got = readSome(into.subspan(total));
            _position += got;
        }
        _eof = total < into.size();
    });
    return {total, succeeded && !_eof, succeeded ? std::nullopt : std::optional(_error.code)};
}

size_t FileStream::readSome(std::span<uint8_t> into) {
    if (_position < _bufferStart || _position - _bufferStart >= _buffered) {
        if (into.size() >= _buffer.size()) {
            return _file->read(_position, into);
        }
        _buffered = 0;  // in case the read throws
        _bufferStart = _position;
        _buffered = _file->read(_position, _buffer);
    }
    const auto skipped = static_cast<size_t>(_position - _bufferStart);
    const size_t length = std::min(into.size(), _buffered - skipped);
    std::copy_n(_buffer.data() + skipped, length, into.data());
    return length;
}

IoResult FileStream::write(std::span<const uint8_t> bytes) {
    const bool succeeded = attempt([&] {
        requireWritable();
        if (_mode == OpenMode::Append) {
            _position = _file->size();
        }
        if (bytes.size() > static_cast<uint64_t>(kMaxPosition) - _position) {
            throwSystemError(std::errc::file_too_large, "write", _path);
        }
        writeBuffered(bytes);
        _position += bytes.size();
        _eof = false;
    });
    return succeeded ? IoResult{bytes.size(), true, std::nullopt} : IoResult{0, false, _error.code};
}

void FileStream::writeBuffered(std::span<const uint8_t> bytes) {
    if (bytes.empty()) {
        return;
    }
    if (!_dirty || _position != _bufferStart + _buffered || bytes.size() > _buffer.size() - _buffered) {
        drain();
        _buffered = 0;
        _bufferStart = _position;
        if (bytes.size() >= _buffer.size()) {
            _file->write(_position, bytes);
            return;
        }
    }
    std::copy(bytes.begin(), bytes.end(), _buffer.data() + _buffered);
    _buffered += bytes.size();
    _dirty = true;
}

// After a failure the bytes stay in the buffer, so a later flush can still save them.
void FileStream::drain() {
    if (_dirty) {
        _file->write(_bufferStart, std::span(_buffer).first(_buffered));
        _dirty = false;
    }
}

void FileStream::requireWritable() const {
    if (_mode == OpenMode::Read) {
        throw FileException(FileError::AccessDenied, "The stream is not open for writing");
    }
}

bool FileStream::seek(int64_t offset, std::ios_base::seekdir origin) {
    return attempt([&] {
        int64_t base = origin == std::ios_base::cur ? tell() : 0;
        if (origin == std::ios_base::end) {
            drain();
            base = static_cast<int64_t>(_file->size());
        }
        if (offset < -base || offset > kMaxPosition - base) {
            throw FileException(FileError::IOError, "Cannot seek by " + std::to_string(offset) + " from " +
                                                        std::to_string(base) + ": a position lies from 0 to 2^63-1");
        }
        _position = static_cast<uint64_t>(base + offset);
        _eof = false;
    });
}

std::optional<uint64_t> FileStream::size() {
    std::optional<uint64_t> result;
    attempt([&] {
        drain();
        result = _file->size();
    });
    return result;
}

bool FileStream::truncate(uint64_t size) {
    return attempt([&] {
        requireWritable();
        drain();
        _buffered = 0;
        if (size < _file->size()) {
            _file->truncate(size);
        }
        _position = std::min(_position, size);
    });
}

bool FileStream::flush() {
    return attempt([&] {
        drain();
        _buffered = 0;  // so that the next read sees what others wrote
    });
}

bool FileStream::sync() {
    return attempt([&] {
        drain();
        if (_mode != OpenMode::Read) {
            _file->sync();
        }
    });
}

bool FileStream::close() {
    if (!_file) {
        return true;
    }
    const bool succeeded = attempt([&] {
        drain();
        _file->close();
    });
    _file.reset();
    _buffer = std::vector<uint8_t>();
    return succeeded;
}

}  // namespace EntropyEngine::Core::IO
