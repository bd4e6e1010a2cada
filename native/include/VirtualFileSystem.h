#pragma once

#include "DirectoryHandle.h"
#include "FileHandle.h"
#include "WriteBatch.h"

namespace EntropyEngine::Core::Concurrency {
class WorkContractGroup;
}

namespace EntropyEngine::Core::IO {

/// Routes paths to backends and runs file operations as work of a group. Thread-safe. See docs/files.md.
class VirtualFileSystem {
public:
    struct Config {
        /// What a write does when the backend refuses its own lock: fail, or rely on the order kept here.
        enum class AdvisoryFallbackPolicy : uint8_t { None, FallbackWithTimeout };

        /// Off, operations on one file may overlap and run in any order.
        bool serializeWritesPerPath = true;
        /// How long an operation waits behind any one running operation on its file before it fails with Timeout.
        /// The largest value, here and for lock files, means for as long as it takes.
        std::chrono::milliseconds advisoryAcquireTimeout = (std::chrono::milliseconds::max)();
        AdvisoryFallbackPolicy advisoryFallback = AdvisoryFallbackPolicy::FallbackWithTimeout;
        bool defaultCreateParentDirs = false;
        bool defaultUseLockFile = false;
        std::chrono::milliseconds lockAcquireTimeout = (std::chrono::milliseconds::max)();
        std::string lockSuffix = ".lock";
        /// The most that one operation reads into memory of its own.
        uint64_t maxReadBytes = uint64_t{1} << 30U;
        /// While unfinished writes hold this much, counting 1 KiB each besides their data, issuing another waits.
        uint64_t maxQueuedBytes = uint64_t{64} << 20U;
    };

    /// If the group goes first, operations fail. Throws std::invalid_argument for a null group or a bad setting.
    explicit VirtualFileSystem(Concurrency::WorkContractGroup* group);
    VirtualFileSystem(Concurrency::WorkContractGroup* group, Config config);
    VirtualFileSystem(const VirtualFileSystem&) = delete;
    VirtualFileSystem& operator=(const VirtualFileSystem&) = delete;
    /// Finishes the operations issued so far. Handles stay safe to use, but their operations fail.
    ~VirtualFileSystem();

    /// A handle or a batch reads and writes text in `charset`, which otherwise is Charset::Auto.
    [[nodiscard]] FileHandle createFileHandle(std::string path) const;
    [[nodiscard]] FileHandle createFileHandle(std::string path, Charset charset) const;
    [[nodiscard]] DirectoryHandle createDirectoryHandle(std::string path) const;
    [[nodiscard]] std::unique_ptr<WriteBatch> createWriteBatch(std::string path) const;
    [[nodiscard]] std::unique_ptr<WriteBatch> createWriteBatch(std::string path, Charset charset) const;

    /// Complete even if the path is missing.
    [[nodiscard]] FileOperationHandle getMetadata(std::string path) const;
    [[nodiscard]] FileOperationHandle getMetadataBatch(std::vector<std::string> paths) const;
    /// Both work across devices and backends, a move also for a folder. The target appears whole or not at all.
    FileOperationHandle copyFile(std::string source, std::string target, const CopyOptions& options = {}) const;
    FileOperationHandle moveFile(std::string source, std::string target, bool overwriteExisting = false) const;

    /// Paths that start with `prefix`, as text, go to `backend`; the longest prefix wins. Old handles keep theirs.
    void mountBackend(std::string prefix, std::shared_ptr<IFileSystemBackend> backend);
    void setDefaultBackend(std::shared_ptr<IFileSystemBackend> backend);
    [[nodiscard]] std::shared_ptr<IFileSystemBackend> findBackend(const std::string& path) const;
    [[nodiscard]] std::shared_ptr<IFileSystemBackend> getDefaultBackend() const;

private:
    std::shared_ptr<FileSystemCore> _core;
};

}  // namespace EntropyEngine::Core::IO
