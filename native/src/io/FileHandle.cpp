#include "FileHandle.h"

#include "io/Bytes.h"
#include "io/Errors.h"
#include "io/FileSystemCore.h"
#include "io/Operations.h"
#include "io/Paths.h"

namespace EntropyEngine::Core::IO {
namespace {

template <class Open>
auto streamOrNull(const std::string& path, FileErrorInfo* error, Open open) -> decltype(open()) {
    try {
        return open();
    } catch (const FileException&) {
        if (error != nullptr) {
            *error = describeCurrentException(path);
        }
        return nullptr;
    }
}

std::unique_ptr<FileStream> openUnbuffered(const FileSystemCore& core, const Location& file, OpenMode mode,
                                           FileErrorInfo* error) {
    return streamOrNull(file.path, error,
                        [&] { return std::make_unique<FileStream>(core.open(file, mode), mode, file.path); });
}

}  // namespace

FileHandle::FileHandle(std::shared_ptr<FileSystemCore> core, std::string path)
    : _core(std::move(core)), _backend(_core->locate(path).backend), _key(Operations::keyOrPath({_backend, path})) {
    FileMetadata found = Operations::describeOrMissing({_backend, path});
    _metadata.directory = Paths::parent(path);
    _metadata.filename = Paths::filename(path);
    _metadata.extension = Paths::extension(path);
    _metadata.path = std::move(path);
    _metadata.exists = found.exists;
    _metadata.size = found.size;
    _metadata.canRead = found.readable;
    _metadata.canWrite = found.writable;
    _metadata.canExecute = found.executable;
    _metadata.owner = std::move(found.owner);
}

FileOperationHandle FileHandle::readAll() const {
    return {_core, Operations::readAll(_core->config(), {_backend, _metadata.path})};
}

FileOperationHandle FileHandle::readRange(uint64_t offset, size_t length) const {
    return {_core, Operations::readRange(_core->config(), {_backend, _metadata.path}, offset, length)};
}

FileOperationHandle FileHandle::readLine(size_t lineNumber) const {
    return {_core, Operations::readLine(_core->config(), {_backend, _metadata.path}, lineNumber)};
}

FileOperationHandle FileHandle::readLineBinary(size_t lineNumber, uint8_t delimiter) const {
    return {_core, Operations::readPiece(_core->config(), {_backend, _metadata.path}, lineNumber, delimiter)};
}

FileOperationHandle FileHandle::writeAll(std::span<const uint8_t> bytes, const WriteOptions& options) const {
    return {_core, Operations::writeAll(_core->config(), {_backend, _metadata.path}, Operations::copyOf(bytes), false,
                                        options)};
}

FileOperationHandle FileHandle::writeAll(std::string_view text, const WriteOptions& options) const {
    return {_core, Operations::writeAll(_core->config(), {_backend, _metadata.path}, Operations::copyOf(bytesOf(text)),
                                        true, options)};
}

FileOperationHandle FileHandle::writeRange(uint64_t offset, std::span<const uint8_t> bytes,
                                           const WriteOptions& options) const {
    return {_core, Operations::writeRange(_core->config(), {_backend, _metadata.path}, offset,
                                          Operations::copyOf(bytes), options)};
}

FileOperationHandle FileHandle::writeLine(size_t lineNumber, std::string_view line, const WriteOptions& options) const {
    return {_core,
            Operations::writeLine(_core->config(), {_backend, _metadata.path}, lineNumber, std::string(line), options)};
}

FileOperationHandle FileHandle::createEmpty() const {
    return writeAll(std::span<const uint8_t>());
}

FileOperationHandle FileHandle::remove() const {
    return {_core, Operations::remove({_backend, _metadata.path})};
}

std::unique_ptr<FileStream> FileHandle::openReadStream(FileErrorInfo* error) const {
    return openUnbuffered(*_core, {_backend, _metadata.path}, OpenMode::Read, error);
}

std::unique_ptr<FileStream> FileHandle::openWriteStream(bool append, FileErrorInfo* error) const {
    return openUnbuffered(*_core, {_backend, _metadata.path}, append ? OpenMode::Append : OpenMode::Write, error);
}

std::unique_ptr<FileStream> FileHandle::openReadWriteStream(FileErrorInfo* error) const {
    return openUnbuffered(*_core, {_backend, _metadata.path}, OpenMode::ReadWrite, error);
}

std::unique_ptr<BufferedFileStream> FileHandle::openBufferedStream(size_t bufferSize, FileErrorInfo* error) const {
    const std::string& path = _metadata.path;
    return streamOrNull(path, error, [&] {
        return std::make_unique<BufferedFileStream>(_core->open({_backend, path}, OpenMode::ReadWrite), path,
                                                    bufferSize);
    });
}

}  // namespace EntropyEngine::Core::IO
