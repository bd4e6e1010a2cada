#pragma once

#include "FileOperationHandle.h"
#include "IFileSystemBackend.h"

namespace EntropyEngine::Core::IO {

/// A copyable name for a folder, bound to the backend it was routed to. It is thread-safe.
class DirectoryHandle {
public:
    /// Creates missing parents too. Complete if the folder exists.
    FileOperationHandle create() const;
    /// Complete if the folder is missing. Never follows a link.
    FileOperationHandle remove(bool recursive = false) const;
    [[nodiscard]] FileOperationHandle list(const ListDirectoryOptions& options = {}) const;
    [[nodiscard]] FileOperationHandle getMetadata() const;

    [[nodiscard]] const std::string& path() const noexcept { return _path; }

private:
    friend class VirtualFileSystem;
    DirectoryHandle(std::shared_ptr<FileSystemCore> core, std::string path);

    std::shared_ptr<FileSystemCore> _core;
    std::shared_ptr<IFileSystemBackend> _backend;
    std::string _path;
};

}  // namespace EntropyEngine::Core::IO
