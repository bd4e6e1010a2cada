#include "io/HostValues.h"

#include "io/Os.h"

namespace EntropyEngine::Core::IO::Host {
namespace {

constexpr std::pair<int32_t, std::errc> kReasons[] = {
    {ENTROPY_IO_REASON_MISSING, std::errc::no_such_file_or_directory},
    {ENTROPY_IO_REASON_EXISTS, std::errc::file_exists},
    {ENTROPY_IO_REASON_NOT_EMPTY, std::errc::directory_not_empty},
    {ENTROPY_IO_REASON_NOT_DIRECTORY, std::errc::not_a_directory},
    {ENTROPY_IO_REASON_LINK_LOOP, std::errc::too_many_symbolic_link_levels},
    {ENTROPY_IO_REASON_OTHER_DEVICE, std::errc::cross_device_link}};

constexpr std::pair<int32_t, bool FileMetadata::*> kMetadataFlags[] = {
    {ENTROPY_IO_EXISTS, &FileMetadata::exists},
    {ENTROPY_IO_IS_DIRECTORY, &FileMetadata::isDirectory},
    {ENTROPY_IO_IS_REGULAR, &FileMetadata::isRegularFile},
    {ENTROPY_IO_IS_LINK, &FileMetadata::isSymlink},
    {ENTROPY_IO_READABLE, &FileMetadata::readable},
    {ENTROPY_IO_WRITABLE, &FileMetadata::writable},
    {ENTROPY_IO_EXECUTABLE, &FileMetadata::executable}};

const char* textOrNull(const std::optional<std::string>& text) {
    return text ? text->c_str() : nullptr;
}

}  // namespace

entropy_io_error toC(const FileErrorInfo& error) {
    entropy_io_error result{error.message.c_str(), error.path.c_str(), static_cast<int32_t>(error.code),
                            ENTROPY_IO_REASON_OTHER, error.systemError.value()};
    for (const auto& [reason, systemError] : kReasons) {
        result.reason = error.systemError == systemError ? reason : result.reason;
    }
    return result;
}

int32_t toC(const TextEncoding& encoding) {
    return static_cast<int32_t>(encoding.charset()) | (encoding.mark().empty() ? 0 : ENTROPY_IO_MARKED) |
           (encoding.looksWide() ? ENTROPY_IO_LOOKS_WIDE : 0);
}

TextEncoding namedEncoding(int64_t code) {
    return TextEncoding(static_cast<Charset>(code & ENTROPY_IO_CHARSET_MASK), (code & ENTROPY_IO_MARKED) != 0);
}

std::error_code systemErrorFor(int32_t reason) {
    for (const auto& [known, systemError] : kReasons) {
        if (known == reason) {
            return std::make_error_code(systemError);
        }
    }
    return {};
}

entropy_io_metadata toC(const FileMetadata& metadata) {
    entropy_io_metadata result{metadata.path.c_str(),
                               textOrNull(metadata.owner),
                               textOrNull(metadata.mimeType),
                               textOrNull(metadata.symlinkTarget),
                               static_cast<int64_t>(metadata.size),
                               0,
                               0};
    for (const auto& [flag, field] : kMetadataFlags) {
        result.flags |= metadata.*field ? flag : 0;
    }
    if (metadata.lastModified) {
        result.flags |= ENTROPY_IO_HAS_TIME;
        result.modified_nanos = (metadata.lastModified->time_since_epoch() + metadata.lastModifiedRemainder).count();
    }
    return result;
}

FileMetadata fromC(const entropy_io_metadata& metadata) {
    FileMetadata result;
    result.size = static_cast<uint64_t>(metadata.size);
    for (const auto& [flag, field] : kMetadataFlags) {
        result.*field = (metadata.flags & flag) != 0;
    }
    if ((metadata.flags & ENTROPY_IO_HAS_TIME) != 0) {
        Os::setLastModified(result, 0, metadata.modified_nanos);
    }
    return result;
}

}  // namespace EntropyEngine::Core::IO::Host
