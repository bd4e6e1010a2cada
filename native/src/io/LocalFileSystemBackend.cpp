#include "LocalFileSystemBackend.h"

#include "io/Errors.h"
#include "io/LocalReplacement.h"
#include "io/Os.h"
#include "io/Paths.h"

namespace EntropyEngine::Core::IO {
namespace {

constexpr int kMaxLinkHops = 40;

std::string linkDestination(const std::string& link, const std::string& target) {
    return Paths::isAbsolute(target) ? target : Paths::join(Paths::parent(link), target);
}

// The name that a write through `path` ends up at, whether or not a file is there yet.
std::string followLinks(const std::string& path) {
    std::string current = path;
    for (int hop = 0; hop < kMaxLinkHops; ++hop) {
        const std::optional<std::string> target = Os::readLink(current);
        if (!target) {
            return current;
        }
        current = linkDestination(current, *target);
    }
    throwSystemError(std::errc::too_many_symbolic_link_levels, "follow the link", path);
}

// Removes the lock file only if it made it, and while it still holds it: File::tryLock detects an unlinked file.
class LocalLock final : public FileLock {
public:
    LocalLock(std::unique_ptr<Os::File> file, std::string pathToRemove)
        : _file(std::move(file)), _pathToRemove(std::move(pathToRemove)) {}

    ~LocalLock() override {
        if (!_pathToRemove.empty()) {
            bestEffort([&] { Os::remove(_pathToRemove); });
        }
    }

private:
    std::unique_ptr<Os::File> _file;
    std::string _pathToRemove;
};

}  // namespace

std::unique_ptr<BackendFile> LocalFileSystemBackend::open(const std::string& path, OpenMode mode, bool create) {
    return Os::File::open(path, mode, create);
}

FileMetadata LocalFileSystemBackend::getMetadata(const std::string& path) {
    return Os::status(path);
}

std::vector<std::string> LocalFileSystemBackend::list(const std::string& path) {
    return Os::list(path);
}

void LocalFileSystemBackend::createDirectories(const std::string& path) {
    std::vector<std::string_view> missing;  // innermost first
    for (std::string_view at = Paths::withoutTrailingSeparators(path); !at.empty(); at = Paths::parent(at)) {
        if (Os::status(std::string(at)).isDirectory) {
            break;
        }
        missing.push_back(at);
        if (Paths::parent(at) == at) {
            break;
        }
    }
    for (; !missing.empty(); missing.pop_back()) {
        const std::string folder(missing.back());
        try {
            Os::createDirectory(folder);
        } catch (const FileException& error) {
            if (error.info().systemError != std::errc::file_exists) {
                throw;
            }
            if (!Os::status(folder).isDirectory) {  // else someone was quicker
                throw FileException(FileError::IOError, "Cannot create the folder: a file is in the way", folder,
                                    error.info().systemError);
            }
        }
    }
}

void LocalFileSystemBackend::remove(const std::string& path) {
    Os::remove(path);
}

void LocalFileSystemBackend::rename(const std::string& from, const std::string& to, bool overwrite) {
    Os::rename(from, to, overwrite);
}

std::string LocalFileSystemBackend::normalizeKey(const std::string& path) {
    // Shorten the path until what is left exists, then put the missing names back.
    std::vector<std::string> missing;  // innermost first
    std::string key = path;
    for (int hops = 0;;) {
        key = key.empty() ? "." : std::string(Paths::withoutTrailingSeparators(key));
        if (std::optional<std::string> real = Os::realPath(key)) {
            key = std::move(*real);
            break;
        }
        if (const std::optional<std::string> target = Os::readLink(key); target && ++hops <= kMaxLinkHops) {
            key = linkDestination(key, *target);
        } else if (key == "." || Paths::parent(key) == key) {
            break;
        } else {
            missing.emplace_back(Paths::filename(key));
            key.resize(Paths::parent(key).size());
        }
    }
    for (; !missing.empty(); missing.pop_back()) {
        if (missing.back() == "..") {
            key.resize(Paths::parent(key).size());
        } else if (missing.back() != ".") {
            key = Paths::join(key, missing.back());
        }
    }
    return Os::foldCase(std::move(key));
}

std::unique_ptr<FileReplacement> LocalFileSystemBackend::replace(const std::string& path) {
    return std::make_unique<LocalReplacement>(followLinks(path));
}

void LocalFileSystemBackend::syncName(const std::string& path) {
    Os::syncDirectory(Paths::join(Paths::parent(followLinks(path)), "."));
}

std::unique_ptr<FileLock> LocalFileSystemBackend::tryLockFile(const std::string& path, const std::string& suffix) {
    const std::string lockPath = followLinks(path) + suffix;
    std::unique_ptr<Os::File> file;
    bool created = true;
    try {
        file = Os::File::createNew(lockPath, false);
    } catch (const FileException& error) {
        if (error.info().systemError != std::errc::file_exists) {
            throw;
        }
        created = false;
        // Another user's lock file may be read-only for us, which is enough to lock it except over NFS.
        const auto reopen = [&](OpenMode mode) {
            return bestEffort([&] { file = Os::File::open(lockPath, mode, false); });
        };
        if (!reopen(OpenMode::ReadWrite) && !reopen(OpenMode::Read)) {
            return nullptr;  // its holder has just removed it
        }
    }
    return file->tryLock() ? std::make_unique<LocalLock>(std::move(file), created ? lockPath : "") : nullptr;
}

}  // namespace EntropyEngine::Core::IO
