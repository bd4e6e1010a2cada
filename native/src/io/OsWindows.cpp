#ifdef _WIN32

#include "io/Errors.h"
#include "io/Os.h"

#include <algorithm>
#include <array>
#include <cstring>

#ifndef NOMINMAX
#define NOMINMAX
#endif
#ifndef WIN32_LEAN_AND_MEAN
#define WIN32_LEAN_AND_MEAN
#endif
#include <windows.h>
#include <winioctl.h>

namespace EntropyEngine::Core::IO::Os {
namespace {

constexpr size_t kMaxTransfer = size_t{1} << 26U;  // larger requests can fail on network drives
constexpr uint64_t kMaxOffset = std::numeric_limits<int64_t>::max();
constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
constexpr std::wstring_view kLongPrefix = LR"(\\?\)";
constexpr std::wstring_view kLongUncPrefix = LR"(\\?\UNC\)";

std::errc toErrc(DWORD error) {
    switch (error) {
        case ERROR_FILE_NOT_FOUND:
        case ERROR_PATH_NOT_FOUND:
        case ERROR_INVALID_DRIVE:
        case ERROR_DELETE_PENDING:
            return std::errc::no_such_file_or_directory;
        case ERROR_ACCESS_DENIED:
        case ERROR_PRIVILEGE_NOT_HELD:
            return std::errc::permission_denied;
        case ERROR_WRITE_PROTECT:
            return std::errc::read_only_file_system;
        case ERROR_FILE_EXISTS:
        case ERROR_ALREADY_EXISTS:
            return std::errc::file_exists;
        case ERROR_DISK_FULL:
        case ERROR_HANDLE_DISK_FULL:
        case ERROR_DISK_QUOTA_EXCEEDED:
            return std::errc::no_space_on_device;
        case ERROR_FILE_TOO_LARGE:
            return std::errc::file_too_large;
        case ERROR_INVALID_NAME:
        case ERROR_BAD_PATHNAME:
        case ERROR_NO_UNICODE_TRANSLATION:
            return std::errc::illegal_byte_sequence;
        case ERROR_FILENAME_EXCED_RANGE:
            return std::errc::filename_too_long;
        case ERROR_CANT_RESOLVE_FILENAME:
            return std::errc::too_many_symbolic_link_levels;
        case ERROR_DIR_NOT_EMPTY:
            return std::errc::directory_not_empty;
        case ERROR_DIRECTORY:
            return std::errc::not_a_directory;
        case ERROR_NOT_SAME_DEVICE:
            return std::errc::cross_device_link;
        case ERROR_SHARING_VIOLATION:
        case ERROR_LOCK_VIOLATION:
        case ERROR_USER_MAPPED_FILE:
            return std::errc::device_or_resource_busy;
        case ERROR_BAD_NETPATH:
        case ERROR_NETNAME_DELETED:
        case ERROR_UNEXP_NET_ERR:
            return std::errc::network_unreachable;
        default:
            return std::errc::io_error;
    }
}

[[noreturn]] void throwWin32(std::string_view action, const std::string& path, DWORD error = ::GetLastError()) {
    throwSystemError(toErrc(error), std::string(action) + " (Windows error " + std::to_string(error) + ")", path);
}

HANDLE native(intptr_t handle) {
    return reinterpret_cast<HANDLE>(handle);
}

// For the calls that return the size they need when the buffer is too small.
template <class Call>
std::wstring fetchText(Call call) {
    std::wstring text(MAX_PATH, L'\0');
    DWORD length = call(text.data(), static_cast<DWORD>(text.size()));
    if (length >= text.size()) {
        text.resize(length + 1);
        length = call(text.data(), static_cast<DWORD>(text.size()));
    }
    text.resize(length < text.size() ? length : 0);
    return text;
}

// Absolute and with the prefix that lifts the limit of 260 characters.
std::wstring widePath(const std::string& path) {
    const auto bytes = static_cast<int>(path.size());
    std::wstring wide(path.size(), L'\0');
    wide.resize(static_cast<size_t>(
        ::MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path.data(), bytes, wide.data(), bytes)));
    if (wide.empty()) {
        throwWin32("use the path", path, ERROR_NO_UNICODE_TRANSLATION);
    }
    if (wide.starts_with(kLongPrefix)) {
        return wide;
    }
    std::wstring full =
        fetchText([&](wchar_t* into, DWORD size) { return ::GetFullPathNameW(wide.c_str(), size, into, nullptr); });
    if (full.empty() || full.starts_with(LR"(\\.\)")) {  // a device such as NUL, or a pipe
        throwNotRegular(false, OpenMode::Read, path);
    }
    return full.starts_with(LR"(\\)") ? std::wstring(kLongUncPrefix) + full.substr(2)
                                      : std::wstring(kLongPrefix) + full;
}

std::string narrow(std::wstring_view wide) {
    std::string text(wide.size() * 3, '\0');
    text.resize(
        static_cast<size_t>(::WideCharToMultiByte(CP_UTF8, 0, wide.data(), static_cast<int>(wide.size()), text.data(),
                                                  static_cast<int>(text.size()), nullptr, nullptr)));
    return text;
}

// Takes off \\?\ or, in the target of a link, \??\ .
std::string narrowPath(std::wstring_view wide) {
    if (!wide.starts_with(kLongPrefix) && !wide.starts_with(LR"(\??\)")) {
        return narrow(wide);
    }
    wide.remove_prefix(kLongPrefix.size());
    return wide.starts_with(LR"(UNC\)") ? "\\" + narrow(wide.substr(3)) : narrow(wide);
}

intptr_t openPath(const std::wstring& path, DWORD access, DWORD disposition, DWORD flags = FILE_ATTRIBUTE_NORMAL) {
    return reinterpret_cast<intptr_t>(
        ::CreateFileW(path.c_str(), access, kShareAll, nullptr, disposition, flags, nullptr));
}

// A handle on a file, folder or link, for asking about it.
struct Probe {
    Probe(const std::wstring& path, DWORD access, DWORD flags = 0)
        : handle(native(openPath(path, access, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS | flags))) {}
    Probe(const Probe&) = delete;
    Probe& operator=(const Probe&) = delete;
    ~Probe() {
        if (isOpen()) {
            ::CloseHandle(handle);
        }
    }
    [[nodiscard]] bool isOpen() const { return handle != INVALID_HANDLE_VALUE; }

    HANDLE handle;
};

OVERLAPPED positionAt(uint64_t offset) {
    OVERLAPPED position{};
    position.Offset = static_cast<DWORD>(offset);
    position.OffsetHigh = static_cast<DWORD>(offset >> 32U);
    return position;
}

uint64_t combine(DWORD high, DWORD low) {
    return (uint64_t{high} << 32U) | low;
}

BY_HANDLE_FILE_INFORMATION infoOf(HANDLE handle, const std::string& path) {
    BY_HANDLE_FILE_INFORMATION info{};
    if (::GetFileInformationByHandle(handle, &info) == 0) {
        throwWin32("inspect the file", path);
    }
    return info;
}

// Empty on a file system without security descriptors.
std::vector<uint8_t> securityOf(HANDLE handle, SECURITY_INFORMATION parts) {
    DWORD size = 0;
    ::GetKernelObjectSecurity(handle, parts, nullptr, 0, &size);
    std::vector<uint8_t> descriptor(size);
    if (size > 0 && ::GetKernelObjectSecurity(handle, parts, descriptor.data(), size, &size) == 0) {
        descriptor.clear();
    }
    return descriptor;
}

std::optional<std::string> ownerOf(const std::wstring& path) {
    const Probe probe(path, READ_CONTROL);
    std::vector<uint8_t> descriptor = securityOf(probe.handle, OWNER_SECURITY_INFORMATION);
    PSID owner = nullptr;
    BOOL defaulted = FALSE;
    if (descriptor.empty() || ::GetSecurityDescriptorOwner(descriptor.data(), &owner, &defaulted) == 0 ||
        owner == nullptr) {
        return std::nullopt;
    }
    // A look-up may ask a domain controller, and neighbouring files mostly share their owner.
    alignas(DWORD) thread_local std::array<uint8_t, SECURITY_MAX_SID_SIZE> cachedOwner{};
    thread_local std::array<wchar_t, 257> cachedName{};
    if (cachedName[0] == L'\0' || ::EqualSid(owner, cachedOwner.data()) == 0) {
        std::array<wchar_t, 257> domain{};
        auto nameSize = static_cast<DWORD>(cachedName.size());
        auto domainSize = static_cast<DWORD>(domain.size());
        SID_NAME_USE use{};
        if (::LookupAccountSidW(nullptr, owner, cachedName.data(), &nameSize, domain.data(), &domainSize, &use) == 0) {
            cachedName[0] = L'\0';
            return std::nullopt;
        }
        ::CopySid(static_cast<DWORD>(cachedOwner.size()), cachedOwner.data(), owner);
    }
    return narrow(cachedName.data());
}

// Unlike MoveFileEx, this replaces a file that others have open. It needs NTFS and Windows 10.
bool replaceOpenFile(const std::wstring& from, const std::wstring& to) {
    constexpr auto kFileRenameInfoEx = static_cast<FILE_INFO_BY_HANDLE_CLASS>(22);
    constexpr DWORD kReplaceWithPosixSemantics = 0x3;
    const Probe source(from, DELETE, FILE_FLAG_OPEN_REPARSE_POINT);
    const size_t nameBytes = to.size() * sizeof(wchar_t);
    std::vector<uint8_t> request(sizeof(FILE_RENAME_INFO) + nameBytes);
    std::memcpy(request.data(), &kReplaceWithPosixSemantics, sizeof(DWORD));
    std::memcpy(request.data() + offsetof(FILE_RENAME_INFO, FileName), to.data(), nameBytes);
    reinterpret_cast<FILE_RENAME_INFO*>(request.data())->FileNameLength = static_cast<DWORD>(nameBytes);
    return source.isOpen() && ::SetFileInformationByHandle(source.handle, kFileRenameInfoEx, request.data(),
                                                           static_cast<DWORD>(request.size())) != 0;
}

bool hasAttribute(DWORD attributes, DWORD wanted) {
    return attributes != INVALID_FILE_ATTRIBUTES && (attributes & wanted) != 0;
}

}  // namespace

std::unique_ptr<File> File::open(const std::string& path, OpenMode mode, bool create) {
    const DWORD access = (mode == OpenMode::Read || mode == OpenMode::ReadWrite ? GENERIC_READ : FILE_READ_ATTRIBUTES) |
                         (mode == OpenMode::Read ? 0 : GENERIC_WRITE);
    const std::wstring wide = widePath(path);
    auto file = std::make_unique<File>(kClosed, path);
    file->_handle = openPath(wide, access, create ? OPEN_ALWAYS : OPEN_EXISTING);
    if (file->_handle == kClosed) {
        const DWORD error = ::GetLastError();
        if (hasAttribute(::GetFileAttributesW(wide.c_str()), FILE_ATTRIBUTE_DIRECTORY)) {
            throwNotRegular(true, mode, path);
        }
        throwWin32("open the file", path, error);
    }
    if (::GetFileType(native(file->_handle)) != FILE_TYPE_DISK) {
        throwNotRegular(false, mode, path);
    }
    file->_sizeAtOpen = file->size();
    file->_appends = mode == OpenMode::Append;
    return file;
}

std::unique_ptr<File> File::createNew(const std::string& path, bool /*secret: the folder's access list decides*/) {
    const std::wstring wide = widePath(path);
    auto file = std::make_unique<File>(kClosed, path);
    file->_handle = openPath(wide, GENERIC_READ | GENERIC_WRITE, CREATE_NEW);
    if (file->_handle == kClosed) {
        throwWin32("create the file", path);
    }
    return file;
}

std::unique_ptr<File> File::createUnnamed(const std::string& /*directory*/, bool /*secret*/) {
    return nullptr;
}

void File::giveName(const std::string& path) {
    throwSystemError(std::errc::not_supported, "name the file", path);
}

File::~File() {
    if (_handle != kClosed) {
        ::CloseHandle(native(_handle));
    }
}

size_t File::read(uint64_t offset, std::span<uint8_t> into) {
    if (offset >= kMaxOffset) {
        return 0;
    }
    const auto length = static_cast<DWORD>(std::min<uint64_t>({into.size(), kMaxTransfer, kMaxOffset - offset}));
    OVERLAPPED position = positionAt(offset);
    DWORD got = 0;
    if (::ReadFile(native(_handle), into.data(), length, &got, &position) == 0) {
        const DWORD error = ::GetLastError();
        if (error != ERROR_HANDLE_EOF && offset < size()) {
            throwWin32("read", _path, error);
        }
    }
    return got;
}

void File::write(uint64_t offset, std::span<const uint8_t> bytes) {
    reserve(offset, bytes.size());
    while (!bytes.empty()) {
        OVERLAPPED position = positionAt(_appends ? ~uint64_t{0} : offset);  // all ones means the end
        DWORD put = 0;
        const auto length = static_cast<DWORD>(std::min(bytes.size(), kMaxTransfer));
        if (::WriteFile(native(_handle), bytes.data(), length, &put, &position) == 0 || put == 0) {
            throwWin32("write", _path);
        }
        offset += put;
        bytes = bytes.subspan(put);
    }
}

uint64_t File::size() {
    LARGE_INTEGER size{};
    if (::GetFileSizeEx(native(_handle), &size) == 0) {
        throwWin32("inspect the file", _path);
    }
    return static_cast<uint64_t>(size.QuadPart);
}

void File::truncate(uint64_t size) {
    FILE_END_OF_FILE_INFO end{};
    end.EndOfFile.QuadPart = static_cast<LONGLONG>(size);
    if (::SetFileInformationByHandle(native(_handle), FileEndOfFileInfo, &end, sizeof end) == 0) {
        throwWin32("truncate", _path);
    }
}

// Files have no holes here unless marked sparse, so only the range itself can be at fault.
void File::reserve(uint64_t offset, uint64_t length) {
    if (length > 0 && (offset > kMaxOffset || length > kMaxOffset - offset)) {
        throwSystemError(std::errc::file_too_large, "write", _path);
    }
}

void File::sync() {
    if (::FlushFileBuffers(native(_handle)) == 0) {
        throwWin32("flush to disk", _path);
    }
}

void File::close() {
    if (::CloseHandle(native(std::exchange(_handle, kClosed))) == 0) {
        throwWin32("finish writing", _path);
    }
}

uint64_t File::linkCount() {
    return infoOf(native(_handle), _path).nNumberOfLinks;
}

bool File::impersonate(File& original) {
    for (const auto& [part, right] : {std::pair<SECURITY_INFORMATION, DWORD>{OWNER_SECURITY_INFORMATION, WRITE_OWNER},
                                      {DACL_SECURITY_INFORMATION, WRITE_DAC}}) {
        std::vector<uint8_t> wanted = securityOf(native(original._handle), part);
        if (!wanted.empty() && wanted != securityOf(native(_handle), part)) {
            const Probe self(widePath(_path), right);
            if (!self.isOpen() || ::SetKernelObjectSecurity(self.handle, part, wanted.data()) == 0) {
                return false;
            }
        }
    }
    const BY_HANDLE_FILE_INFORMATION info = infoOf(native(original._handle), original._path);
    FILE_BASIC_INFO basic{};  // a zero field is left as it is
    basic.CreationTime.QuadPart =
        static_cast<LONGLONG>(combine(info.ftCreationTime.dwHighDateTime, info.ftCreationTime.dwLowDateTime));
    basic.FileAttributes =
        FILE_ATTRIBUTE_ARCHIVE | (info.dwFileAttributes & (FILE_ATTRIBUTE_HIDDEN | FILE_ATTRIBUTE_SYSTEM));
    ::SetFileInformationByHandle(native(_handle), FileBasicInfo, &basic, sizeof basic);
    return !hasAttribute(info.dwFileAttributes, FILE_ATTRIBUTE_ENCRYPTED);  // a new file would be in the clear
}

void File::copyAttributesFrom(File& source) {
    const BY_HANDLE_FILE_INFORMATION info = infoOf(native(source._handle), source._path);
    FILE_BASIC_INFO basic{};
    basic.LastWriteTime.QuadPart =
        static_cast<LONGLONG>(combine(info.ftLastWriteTime.dwHighDateTime, info.ftLastWriteTime.dwLowDateTime));
    basic.FileAttributes =
        FILE_ATTRIBUTE_ARCHIVE | (info.dwFileAttributes & (FILE_ATTRIBUTE_HIDDEN | FILE_ATTRIBUTE_READONLY));
    ::SetFileInformationByHandle(native(_handle), FileBasicInfo, &basic, sizeof basic);
}

bool File::cloneFrom(File& /*source*/) {
    return false;
}

bool File::tryLock() {
    OVERLAPPED start = positionAt(0);
    if (::LockFileEx(native(_handle), LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, &start) == 0) {
        if (::GetLastError() != ERROR_LOCK_VIOLATION) {
            throwWin32("lock", _path);
        }
        return false;
    }
    FILE_STANDARD_INFO info{};
    return ::GetFileInformationByHandleEx(native(_handle), FileStandardInfo, &info, sizeof info) != 0 &&
           info.DeletePending == 0 && info.NumberOfLinks > 0;
}

FileMetadata status(const std::string& path) {
    FileMetadata result;
    const std::wstring wide = widePath(path);
    result.symlinkTarget = readLink(path);
    result.isSymlink = result.symlinkTarget.has_value();
    const Probe probe(wide, FILE_READ_ATTRIBUTES);
    if (!probe.isOpen()) {
        if (!result.isSymlink && toErrc(::GetLastError()) != std::errc::no_such_file_or_directory) {
            throwWin32("inspect the path", path);
        }
        return result;
    }
    const BY_HANDLE_FILE_INFORMATION info = infoOf(probe.handle, path);
    result.exists = result.readable = true;
    result.isDirectory = hasAttribute(info.dwFileAttributes, FILE_ATTRIBUTE_DIRECTORY);
    result.isRegularFile = !result.isDirectory;
    result.size = result.isDirectory ? 0 : combine(info.nFileSizeHigh, info.nFileSizeLow);
    result.writable = result.isDirectory || !hasAttribute(info.dwFileAttributes, FILE_ATTRIBUTE_READONLY);
    const std::string name = foldCase(path);
    result.executable = result.isDirectory || name.ends_with(".exe") || name.ends_with(".com") ||
                        name.ends_with(".bat") || name.ends_with(".cmd");
    constexpr int64_t kTicksPerSecond = 10'000'000;
    constexpr int64_t kSecondsFrom1601To1970 = 11'644'473'600;
    const auto ticks =
        static_cast<int64_t>(combine(info.ftLastWriteTime.dwHighDateTime, info.ftLastWriteTime.dwLowDateTime));
    result.lastModified = timeFromUnix(ticks / kTicksPerSecond - kSecondsFrom1601To1970, ticks % kTicksPerSecond * 100);
    result.owner = ownerOf(wide);
    result.identity.emplace(info.dwVolumeSerialNumber, combine(info.nFileIndexHigh, info.nFileIndexLow));
    return result;
}

std::optional<std::string> readLink(const std::string& path) {
    const std::wstring wide = widePath(path);
    if (!hasAttribute(::GetFileAttributesW(wide.c_str()), FILE_ATTRIBUTE_REPARSE_POINT)) {
        return std::nullopt;
    }
    // The start of REPARSE_DATA_BUFFER, which only the driver kit declares. A symbolic link adds 4 bytes of flags.
    struct Header {
        DWORD tag;
        WORD dataLength, reserved, targetOffset, targetLength, printOffset, printLength;
    } header{};
    const Probe link(wide, FILE_READ_ATTRIBUTES, FILE_FLAG_OPEN_REPARSE_POINT);
    std::vector<wchar_t> data(MAXIMUM_REPARSE_DATA_BUFFER_SIZE / sizeof(wchar_t));
    DWORD size = 0;
    if (::DeviceIoControl(link.handle, FSCTL_GET_REPARSE_POINT, nullptr, 0, data.data(),
                          MAXIMUM_REPARSE_DATA_BUFFER_SIZE, &size, nullptr) == 0) {
        return std::nullopt;
    }
    std::memcpy(&header, data.data(), sizeof header);
    const size_t start = sizeof header + (header.tag == IO_REPARSE_TAG_SYMLINK ? 4 : 0) + header.targetOffset;
    if ((header.tag != IO_REPARSE_TAG_SYMLINK && header.tag != IO_REPARSE_TAG_MOUNT_POINT) ||
        start + header.targetLength > size) {
        return std::nullopt;
    }
    return narrowPath({data.data() + start / sizeof(wchar_t), header.targetLength / sizeof(wchar_t)});
}

std::optional<std::string> realPath(const std::string& path) {
    const Probe probe(widePath(path), FILE_READ_ATTRIBUTES);
    const std::wstring real = fetchText([&](wchar_t* into, DWORD size) {
        return probe.isOpen() ? ::GetFinalPathNameByHandleW(probe.handle, into, size, FILE_NAME_NORMALIZED) : 0;
    });
    return real.empty() ? std::nullopt : std::optional(narrowPath(real));
}

std::string foldCase(std::string path) {
    std::transform(path.begin(), path.end(), path.begin(),
                   [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; });
    return path;
}

std::string temporaryDirectory() {
    return narrow(fetchText([](wchar_t* into, DWORD size) { return ::GetTempPathW(size, into); }));
}

std::vector<std::string> list(const std::string& directory) {
    std::wstring pattern = widePath(directory);
    pattern += pattern.ends_with(L'\\') ? L"*" : L"\\*";
    WIN32_FIND_DATAW entry{};
    HANDLE first = ::FindFirstFileExW(pattern.c_str(), FindExInfoBasic, &entry, FindExSearchNameMatch, nullptr, 0);
    std::vector<std::string> names;
    if (first == INVALID_HANDLE_VALUE) {
        if (::GetLastError() != ERROR_FILE_NOT_FOUND) {  // an empty root has not even dots
            throwWin32("list the folder", directory);
        }
        return names;
    }
    const std::unique_ptr<void, decltype(&::FindClose)> search(first, &::FindClose);
    do {
        if (const std::wstring_view name = entry.cFileName; name != L"." && name != L"..") {
            names.push_back(narrow(name));
        }
    } while (::FindNextFileW(first, &entry) != 0);
    if (::GetLastError() != ERROR_NO_MORE_FILES) {
        throwWin32("list the folder", directory);
    }
    return names;
}

void createDirectory(const std::string& path) {
    const std::wstring wide = widePath(path);
    if (::CreateDirectoryW(wide.c_str(), nullptr) == 0) {
        throwWin32("create the folder", path);
    }
}

void remove(const std::string& path) {
    const std::wstring wide = widePath(path);
    const DWORD attributes = ::GetFileAttributesW(wide.c_str());
    const bool readOnly = hasAttribute(attributes, FILE_ATTRIBUTE_READONLY);
    if (readOnly) {  // as on POSIX, being read-only does not protect a name
        ::SetFileAttributesW(wide.c_str(), attributes & ~DWORD{FILE_ATTRIBUTE_READONLY});
    }
    const bool isDirectory = hasAttribute(attributes, FILE_ATTRIBUTE_DIRECTORY);
    if ((isDirectory ? ::RemoveDirectoryW(wide.c_str()) : ::DeleteFileW(wide.c_str())) == 0) {
        const DWORD error = ::GetLastError();
        if (readOnly) {
            ::SetFileAttributesW(wide.c_str(), attributes);
        }
        throwWin32("remove", path, error);
    }
}

void rename(const std::string& from, const std::string& to, bool overwrite) {
    const std::wstring source = widePath(from);
    const std::wstring target = widePath(to);
    const DWORD flags = MOVEFILE_WRITE_THROUGH | (overwrite ? MOVEFILE_REPLACE_EXISTING : 0);
    // Virus scanners and indexers open new files for a moment, which blocks a rename: keep trying for half a second.
    for (DWORD pause = 1; ::MoveFileExW(source.c_str(), target.c_str(), flags) == 0; pause *= 2) {
        const DWORD error = ::GetLastError();
        const bool inUse = error == ERROR_ACCESS_DENIED || error == ERROR_SHARING_VIOLATION;
        if (inUse && overwrite && replaceOpenFile(source, target)) {
            return;
        }
        if (!inUse || pause > 256) {
            throwWin32("rename", to, error);
        }
        ::Sleep(pause);
    }
}

// Windows has no documented way to flush a folder; rename asks for write-through instead.
void syncDirectory(const std::string& /*path*/) {}

}  // namespace EntropyEngine::Core::IO::Os

#endif
