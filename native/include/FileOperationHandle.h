#pragma once

#include "FileTypes.h"

#include <memory>
#include <span>
#include <vector>

namespace EntropyEngine::Core::IO {

class FileSystemCore;
struct Operation;
struct OperationResult;

/// A copyable view of one operation. Dropping it cancels nothing. Every accessor but status() waits first, and what it
/// returns lives as long as a copy of the handle.
class FileOperationHandle {
public:
    /// Issues the operation. For the library's own use.
    FileOperationHandle(std::shared_ptr<FileSystemCore> core, std::shared_ptr<Operation> operation);

    [[nodiscard]] FileOpStatus status() const noexcept;
    /// Runs this operation and those ahead of it on its files unless another thread does, and nothing else.
    void wait() const;
    /// Fails the operation with FileError::Unknown and returns true. False, and no effect, once it has started or
    /// ended.
    bool cancel() const;

    /// Exactly as in the file. Empty after a failure.
    [[nodiscard]] std::span<const uint8_t> contentsBytes() const;
    /// As UTF-8 without a byte-order mark. Throws FileException after a failure, or naming the first invalid byte.
    [[nodiscard]] std::string contentsText() const;
    [[nodiscard]] uint64_t bytesRead() const;
    [[nodiscard]] uint64_t bytesWritten() const;
    [[nodiscard]] std::optional<FileMetadata> metadata() const;
    [[nodiscard]] const std::vector<FileMetadata>& metadataBatch() const;
    [[nodiscard]] const std::vector<DirectoryEntry>& directoryEntries() const;
    [[nodiscard]] const FileErrorInfo& errorInfo() const;

private:
    [[nodiscard]] const OperationResult& result() const;

    std::shared_ptr<FileSystemCore> _core;
    std::shared_ptr<Operation> _operation;
};

}  // namespace EntropyEngine::Core::IO
