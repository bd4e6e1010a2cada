#pragma once

#include "io/ByteBlock.h"
#include "io/OperationObserver.h"
#include "io/TextEncoding.h"

#include <atomic>

namespace EntropyEngine::Core::IO {

struct Location {
    std::shared_ptr<IFileSystemBackend> backend;
    std::string path;
};

struct OperationResult {
    FileOpStatus status = FileOpStatus::Complete;
    ByteBlock bytes;
    TextEncoding encoding;  // of the file that the bytes came from
    uint64_t offset = 0;    // of the bytes in that file
    uint64_t bytesRead = 0;
    uint64_t bytesWritten = 0;
    std::vector<FileMetadata> metadata;
    std::vector<DirectoryEntry> entries;
    FileErrorInfo error;
};

/// One request, from its making to its result.
struct Operation {
    using Clock = std::chrono::steady_clock;

    /// Whether it joins only a queue that writes have formed on its file, or starts one.
    enum class Access : uint8_t { Read, Write };
    enum class Stage : uint8_t { Blocked, Ready, Deferred, Taken };

    Location location;
    Location target;  // of a copy or move; no backend otherwise
    Access access = Access::Read;
    /// Optional. False means that a lock file is held elsewhere: ask again shortly.
    std::function<bool(Operation&)> admit;
    std::function<void(Operation&)> work;
    std::unique_ptr<FileLock> lockFile;
    OperationObserver observer;

    OperationResult result;
    std::atomic<FileOpStatus> status{FileOpStatus::Pending};  // a final value is released, and publishes the result

    // Guarded by the Dispatcher's lock once submitted.
    std::vector<std::string> keys;
    Stage stage = Stage::Blocked;
    Clock::time_point stageSince;
};

using OperationPtr = std::shared_ptr<Operation>;

}  // namespace EntropyEngine::Core::IO
