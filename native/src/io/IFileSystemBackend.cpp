#include "IFileSystemBackend.h"

#include "io/Errors.h"
#include "io/Paths.h"

namespace EntropyEngine::Core::IO {
namespace {

class RenamedReplacement final : public FileReplacement {
public:
    // The temporary name extends the path, so it lies under the same mount whatever the prefix.
    RenamedReplacement(IFileSystemBackend& backend, const std::string& path)
        : _backend(backend),
          _path(path),
          _temporary(path + Paths::temporaryName()),
          _file(backend.open(_temporary, OpenMode::Write, true)) {}

    ~RenamedReplacement() override {
        _file.reset();
        if (!_committed) {
            bestEffort([&] { _backend.remove(_temporary); });
        }
    }

    BackendFile& content() override { return *_file; }

    void commit(bool overwrite, bool durable) override {
        if (durable) {
            _file->sync();
        }
        _file->close();
        _backend.rename(_temporary, _path, overwrite);
        _committed = true;
    }

private:
    IFileSystemBackend& _backend;
    std::string _path;
    std::string _temporary;
    std::unique_ptr<BackendFile> _file;
    bool _committed = false;
};

}  // namespace

std::unique_ptr<FileReplacement> IFileSystemBackend::replace(const std::string& path) {
    const FileMetadata existing = getMetadata(path);
    if (existing.exists && (existing.isDirectory || !existing.writable)) {
        throwSystemError(existing.isDirectory ? std::errc::is_a_directory : std::errc::permission_denied, "write",
                         path);
    }
    return std::make_unique<RenamedReplacement>(*this, path);
}

}  // namespace EntropyEngine::Core::IO
