#include "DirectoryHandle.h"

#include "io/FileSystemCore.h"
#include "io/Operations.h"

namespace EntropyEngine::Core::IO {

DirectoryHandle::DirectoryHandle(std::shared_ptr<FileSystemCore> core, std::string path)
    : _core(std::move(core)), _backend(_core->locate(path).backend), _path(std::move(path)) {}

FileOperationHandle DirectoryHandle::create() const {
    return {_core, Operations::createDirectory({_backend, _path})};
}

FileOperationHandle DirectoryHandle::remove(bool recursive) const {
    return {_core, Operations::removeDirectory({_backend, _path}, recursive)};
}

FileOperationHandle DirectoryHandle::list(const ListDirectoryOptions& options) const {
    return {_core, Operations::list({_backend, _path}, options)};
}

FileOperationHandle DirectoryHandle::getMetadata() const {
    return {_core, Operations::getMetadata({_backend, _path})};
}

}  // namespace EntropyEngine::Core::IO
