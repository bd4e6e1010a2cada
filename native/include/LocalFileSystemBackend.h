#pragma once

#include "IFileSystemBackend.h"

namespace EntropyEngine::Core::IO {

/// The local disk, and the default backend. It opens only regular files, so a FIFO or device cannot block a worker.
class LocalFileSystemBackend : public IFileSystemBackend {
public:
    std::unique_ptr<BackendFile> open(const std::string& path, OpenMode mode, bool create) override;
    FileMetadata getMetadata(const std::string& path) override;
    std::vector<std::string> list(const std::string& path) override;
    void createDirectories(const std::string& path) override;
    void remove(const std::string& path) override;
    void rename(const std::string& from, const std::string& to, bool overwrite) override;
    std::string normalizeKey(const std::string& path) override;
    std::unique_ptr<FileReplacement> replace(const std::string& path) override;
    void syncName(const std::string& path) override;
    std::unique_ptr<FileLock> tryLockFile(const std::string& path, const std::string& suffix) override;
};

}  // namespace EntropyEngine::Core::IO
