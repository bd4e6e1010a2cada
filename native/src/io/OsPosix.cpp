#ifndef _WIN32

#include "io/Errors.h"
#include "io/Os.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include <dirent.h>
#include <fcntl.h>
#include <pwd.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/syscall.h>
#endif

namespace EntropyEngine::Core::IO::Os {
namespace {

using Stat = struct stat;

constexpr size_t kMaxTransfer = size_t{1} << 30U;  // macOS refuses more than INT_MAX
constexpr uint64_t kMaxOffset = std::numeric_limits<off_t>::max();
// O_NONBLOCK keeps the open of a FIFO from waiting; regular files ignore it.
constexpr int kOpenFlags = O_CLOEXEC | O_NOCTTY | O_NONBLOCK;

[[noreturn]] void throwErrno(std::string_view action, const std::string& path) {
    throwSystemError(static_cast<std::errc>(errno == EDQUOT ? ENOSPC : errno), action, path);
}

template <class Call>
auto restarting(Call call) {
    auto result = call();
    while (result < 0 && errno == EINTR) {
        result = call();
    }
    return result;
}

int fd(intptr_t handle) {
    return static_cast<int>(handle);
}

int openPath(const std::string& path, int flags, bool secret = false) {
    return restarting([&] { return ::open(path.c_str(), flags | kOpenFlags, secret ? 0600 : 0666); });
}

Stat statOf(intptr_t handle, const std::string& path) {
    Stat info{};
    if (::fstat(fd(handle), &info) != 0) {
        throwErrno("inspect the file", path);
    }
    return info;
}

timespec modifiedAt(const Stat& info) {
#ifdef __APPLE__
    return info.st_mtimespec;
#else
    return info.st_mtim;
#endif
}

// Going over the process's limit would write part of the data and raise SIGXFSZ, which kills by default.
void checkSizeLimit(uint64_t offset, uint64_t length, const std::string& path) {
    rlimit limit{};
    const uint64_t most =
        ::getrlimit(RLIMIT_FSIZE, &limit) == 0 ? std::min<uint64_t>(limit.rlim_cur, kMaxOffset) : kMaxOffset;
    if (length > 0 && (offset > most || length > most - offset)) {
        throwSystemError(std::errc::file_too_large, "write", path);
    }
}

// These hold access control lists and security labels too. One that this user may not set is left out.
void copyExtendedAttributes(int from, int to) {
#ifdef __APPLE__
    const auto names = [&](char* into, size_t size) { return ::flistxattr(from, into, size, 0); };
    const auto get = [&](const char* name, std::string& v) {
        return ::fgetxattr(from, name, v.data(), v.size(), 0, 0);
    };
    const auto set = [&](const char* name, const char* v, size_t size) { ::fsetxattr(to, name, v, size, 0, 0); };
#else
    ::fremovexattr(to, "system.posix_acl_access");  // inherited from the folder; the original may have had none
    const auto names = [&](char* into, size_t size) { return ::flistxattr(from, into, size); };
    const auto get = [&](const char* name, std::string& v) { return ::fgetxattr(from, name, v.data(), v.size()); };
    const auto set = [&](const char* name, const char* v, size_t size) { ::fsetxattr(to, name, v, size, 0); };
#endif
    if (names(nullptr, 0) <= 0) {
        return;
    }
    std::string all(65536, '\0');
    std::string value(65536, '\0');
    all.resize(static_cast<size_t>(std::max<ssize_t>(names(all.data(), all.size()), 0)));
    for (const char* name = all.c_str(); name < all.c_str() + all.size(); name += std::strlen(name) + 1) {
        const ssize_t size = get(name, value);
        // Any write drops a program's capabilities, so new content must not inherit them.
        if (size >= 0 && std::strcmp(name, "security.capability") != 0) {
            set(name, value.data(), static_cast<size_t>(size));
        }
    }
}

bool isInGroup(gid_t group) {
    std::vector<gid_t> groups(static_cast<size_t>(std::max(::getgroups(0, nullptr), 0)));
    return group == ::getegid() || (::getgroups(static_cast<int>(groups.size()), groups.data()) > 0 &&
                                    std::find(groups.begin(), groups.end(), group) != groups.end());
}

// The rwx bits that apply to this process, worked out here because three access() calls cost more than a small read.
unsigned effectivePermissions(const Stat& info) {
    const uid_t user = ::geteuid();
    const unsigned mode = info.st_mode;
    if (user == 0) {
        return S_ISDIR(info.st_mode) || (mode & 0111U) != 0 ? 7U : 6U;
    }
    if (user == info.st_uid) {
        return mode >> 6U;
    }
    return isInGroup(info.st_gid) ? mode >> 3U : mode;
}

std::string userName(uid_t user) {
    // A look-up may parse a file or ask a server, and neighbouring files mostly share their owner.
    thread_local uid_t cachedUser = 0;
    thread_local std::array<char, 256> cachedName{};
    if (cachedName[0] == '\0' || cachedUser != user) {
        passwd entry{};
        passwd* found = nullptr;
        std::vector<char> storage(16384);
        ::getpwuid_r(user, &entry, storage.data(), storage.size(), &found);
        const std::string name = found != nullptr ? found->pw_name : std::to_string(user);
        cachedName[name.copy(cachedName.data(), cachedName.size() - 1)] = '\0';
        cachedUser = user;
    }
    return cachedName.data();
}

int renameExclusively(const char* from, const char* to) {
#if defined(__APPLE__)
    const int result = ::renamex_np(from, to, RENAME_EXCL);
#elif defined(SYS_renameat2)
    constexpr unsigned kNoReplace = 1;
    const auto result = static_cast<int>(::syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, kNoReplace));
#else
    const int result = (errno = ENOSYS, -1);
#endif
    if (result == 0 || (errno != ENOSYS && errno != EINVAL && errno != ENOTSUP)) {
        return result;
    }
    Stat existing{};
    if (::lstat(to, &existing) == 0) {
        errno = EEXIST;
        return -1;
    }
    return ::rename(from, to);
}

int syncDescriptor(int descriptor) {
#ifdef __APPLE__
    if (::fcntl(descriptor, F_FULLFSYNC) == 0) {  // there, fsync stops at the drive's cache
        return 0;
    }
#endif
    return restarting([&] { return ::fsync(descriptor); });
}

}  // namespace

std::unique_ptr<File> File::open(const std::string& path, OpenMode mode, bool create) {
    static constexpr std::array<int, 4> kAccess = {O_RDONLY, O_WRONLY, O_RDWR, O_WRONLY | O_APPEND};
    auto file = std::make_unique<File>(kClosed, path);
    file->_handle = openPath(path, kAccess.at(static_cast<size_t>(mode)) | (create ? O_CREAT : 0));
    if (file->_handle == kClosed) {
        if (errno == EISDIR || errno == ENXIO || errno == EOPNOTSUPP) {
            throwNotRegular(errno == EISDIR, mode, path);
        }
        errno = errno == ENOTDIR ? ENOENT : errno;
        throwErrno("open the file", path);
    }
    const Stat info = statOf(file->_handle, path);
    if (!S_ISREG(info.st_mode)) {
        throwNotRegular(S_ISDIR(info.st_mode), mode, path);
    }
    file->_sizeAtOpen = static_cast<uint64_t>(info.st_size);
    file->_appends = mode == OpenMode::Append;
    return file;
}

std::unique_ptr<File> File::createNew(const std::string& path, bool secret) {
    auto file = std::make_unique<File>(kClosed, path);
    file->_handle = openPath(path, O_RDWR | O_CREAT | O_EXCL, secret);
    if (file->_handle == kClosed) {
        errno = errno == ENOTDIR ? ENOENT : errno;
        throwErrno("create the file", path);
    }
    return file;
}

std::unique_ptr<File> File::createUnnamed([[maybe_unused]] const std::string& directory, [[maybe_unused]] bool secret) {
#ifdef O_TMPFILE
    static const bool canBeNamed = ::access("/proc/self/fd", F_OK) == 0;
    auto file = std::make_unique<File>(kClosed, std::string());
    file->_handle = canBeNamed ? openPath(directory, O_RDWR | O_TMPFILE, secret) : kClosed;
    if (file->_handle != kClosed) {
        return file;
    }
#endif
    return nullptr;
}

File::~File() {
    if (_handle != kClosed) {
        ::close(fd(_handle));
    }
}

size_t File::read(uint64_t offset, std::span<uint8_t> into) {
    if (offset >= kMaxOffset) {
        return 0;
    }
    const auto length = static_cast<size_t>(std::min<uint64_t>({into.size(), kMaxTransfer, kMaxOffset - offset}));
    const ssize_t got =
        restarting([&] { return ::pread(fd(_handle), into.data(), length, static_cast<off_t>(offset)); });
    if (got < 0) {
        throwErrno("read", _path);
    }
    return static_cast<size_t>(got);
}

void File::write(uint64_t offset, std::span<const uint8_t> bytes) {
    checkSizeLimit(offset, bytes.size(), _path);
    while (!bytes.empty()) {
        const size_t length = std::min(bytes.size(), kMaxTransfer);
        const ssize_t put = restarting([&] {
            return _appends ? ::write(fd(_handle), bytes.data(), length)
                            : ::pwrite(fd(_handle), bytes.data(), length, static_cast<off_t>(offset));
        });
        if (put <= 0) {
            errno = put == 0 ? EIO : errno;
            throwErrno("write", _path);
        }
        offset += static_cast<size_t>(put);
        bytes = bytes.subspan(static_cast<size_t>(put));
    }
}

uint64_t File::size() {
    return static_cast<uint64_t>(statOf(_handle, _path).st_size);
}

void File::truncate(uint64_t size) {
    if (restarting([&] { return ::ftruncate(fd(_handle), static_cast<off_t>(size)); }) != 0) {
        throwErrno("truncate", _path);
    }
}

void File::reserve(uint64_t offset, uint64_t length) {
    checkSizeLimit(offset, length, _path);
#ifdef __linux__
    // Overwriting needs new blocks only where the file has holes.
    const auto allocate = [&] {
        return ::fallocate(fd(_handle), 0, static_cast<off_t>(offset), static_cast<off_t>(length));
    };
    if (length > 0 && restarting(allocate) != 0 && (errno == ENOSPC || errno == EDQUOT)) {
        throwErrno("write", _path);
    }
#endif
}

void File::sync() {
    if (syncDescriptor(fd(_handle)) != 0) {
        throwErrno("flush to disk", _path);
    }
}

void File::close() {
    if (::close(fd(std::exchange(_handle, kClosed))) != 0 && errno != EINTR) {
        throwErrno("finish writing", _path);
    }
}

void File::giveName(const std::string& path) {
    const std::string self = "/proc/self/fd/" + std::to_string(_handle);
    if (::linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) != 0) {
        throwErrno("create the file", _path);
    }
}

uint64_t File::linkCount() {
    return statOf(_handle, _path).st_nlink;
}

bool File::impersonate(File& original) {
    const Stat wanted = statOf(original._handle, original._path);
    const Stat have = statOf(_handle, _path);
    const bool sameOwner = wanted.st_uid == have.st_uid && wanted.st_gid == have.st_gid;
    if (!sameOwner && ::fchown(fd(_handle), wanted.st_uid, wanted.st_gid) != 0) {
        return false;
    }
    copyExtendedAttributes(fd(original._handle), fd(_handle));
    // A file system without permissions refuses the call, but then shows the same mode for every file.
    return ::fchmod(fd(_handle), wanted.st_mode & 07777U) == 0 || wanted.st_mode == have.st_mode;
}

void File::copyAttributesFrom(File& source) {
    const Stat info = statOf(source._handle, source._path);
    const std::array<timespec, 2> times = {timespec{0, UTIME_OMIT}, modifiedAt(info)};
    ::fchmod(fd(_handle), info.st_mode & 0777U);  // not set-user-ID: the copy may have another owner
    ::futimens(fd(_handle), times.data());
}

bool File::cloneFrom([[maybe_unused]] File& source) {
#ifdef __linux__
    return ::ioctl(fd(_handle), _IOW(0x94, 9, int), fd(source._handle)) == 0;  // FICLONE, absent from old headers
#else
    return false;
#endif
}

bool File::tryLock() {
    if (restarting([&] { return ::flock(fd(_handle), LOCK_EX | LOCK_NB); }) != 0) {
        if (errno != EWOULDBLOCK) {
            throwErrno("lock", _path);
        }
        return false;
    }
    Stat named{};
    return ::stat(_path.c_str(), &named) == 0 && named.st_ino == statOf(_handle, _path).st_ino;
}

FileMetadata status(const std::string& path) {
    FileMetadata result;
    Stat info{};
    if (::lstat(path.c_str(), &info) != 0) {
        if (errno != ENOENT && errno != ENOTDIR) {
            throwErrno("inspect the path", path);
        }
        return result;
    }
    result.isSymlink = S_ISLNK(info.st_mode);
    if (result.isSymlink) {
        result.symlinkTarget = readLink(path);
        if (::stat(path.c_str(), &info) != 0) {
            return result;
        }
    }
    result.exists = true;
    result.isDirectory = S_ISDIR(info.st_mode);
    result.isRegularFile = S_ISREG(info.st_mode);
    result.size = result.isRegularFile ? static_cast<uint64_t>(info.st_size) : 0;
    const unsigned permissions = effectivePermissions(info);
    result.readable = (permissions & 4U) != 0;
    result.writable = (permissions & 2U) != 0;
    result.executable = (permissions & 1U) != 0;
    result.lastModified = timeFromUnix(modifiedAt(info).tv_sec, modifiedAt(info).tv_nsec);
    result.owner = userName(info.st_uid);
    result.identity.emplace(static_cast<uint64_t>(info.st_dev), static_cast<uint64_t>(info.st_ino));
    return result;
}

std::optional<std::string> readLink(const std::string& path) {
    std::string target(PATH_MAX, '\0');
    const ssize_t length = ::readlink(path.c_str(), target.data(), target.size());
    return length < 0 ? std::nullopt : std::optional(target.substr(0, static_cast<size_t>(length)));
}

std::optional<std::string> realPath(const std::string& path) {
    std::array<char, PATH_MAX> resolved{};
    return ::realpath(path.c_str(), resolved.data()) == nullptr ? std::nullopt
                                                                : std::optional<std::string>(resolved.data());
}

std::string foldCase(std::string path) {
    return path;
}

std::string temporaryDirectory() {
    const char* chosen = std::getenv("TMPDIR");  // NOLINT(concurrency-mt-unsafe): the library never sets a variable
    return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

std::vector<std::string> list(const std::string& directory) {
    const std::unique_ptr<DIR, int (*)(DIR*)> stream(::opendir(directory.c_str()), ::closedir);
    if (!stream) {
        throwErrno("list the folder", directory);
    }
    std::vector<std::string> names;
    for (;;) {
        errno = 0;
        const dirent* entry = ::readdir(stream.get());  // NOLINT(concurrency-mt-unsafe): the stream is ours alone
        if (entry == nullptr) {
            break;
        }
        if (const std::string_view name = entry->d_name; name != "." && name != "..") {
            names.emplace_back(name);
        }
    }
    if (errno != 0) {
        throwErrno("list the folder", directory);
    }
    return names;
}

void createDirectory(const std::string& path) {
    if (::mkdir(path.c_str(), 0777) != 0) {
        throwErrno("create the folder", path);
    }
}

void remove(const std::string& path) {
    if (std::remove(path.c_str()) != 0) {
        errno = errno == ENOTDIR ? ENOENT : errno;
        throwErrno("remove", path);
    }
}

void rename(const std::string& from, const std::string& to, bool overwrite) {
    if ((overwrite ? ::rename(from.c_str(), to.c_str()) : renameExclusively(from.c_str(), to.c_str())) != 0) {
        throwErrno("rename", to);
    }
}

void syncDirectory(const std::string& path) {
    const int descriptor = openPath(path, O_RDONLY | O_DIRECTORY);
    const File closer(descriptor, path);
    // Neither a folder that may not be read nor every file system can be flushed.
    if (descriptor < 0 ? errno != EACCES : syncDescriptor(descriptor) != 0 && errno != EINVAL) {
        throwErrno("flush the folder to disk", path);
    }
}

}  // namespace EntropyEngine::Core::IO::Os

#endif
