#include "io/Errors.h"

#include <new>

namespace EntropyEngine::Core::IO {
namespace {

FileError classify(std::errc error) {
    switch (error) {
        case std::errc::no_such_file_or_directory:
            return FileError::FileNotFound;
        case std::errc::permission_denied:
        case std::errc::operation_not_permitted:
        case std::errc::read_only_file_system:
        case std::errc::is_a_directory:
        case std::errc::text_file_busy:
        case std::errc::file_exists:
            return FileError::AccessDenied;
        case std::errc::no_space_on_device:
        case std::errc::file_too_large:
            return FileError::DiskFull;
        case std::errc::filename_too_long:
        case std::errc::too_many_symbolic_link_levels:
        case std::errc::illegal_byte_sequence:
            return FileError::InvalidPath;
        case std::errc::network_down:
        case std::errc::network_unreachable:
        case std::errc::host_unreachable:
        case std::errc::connection_reset:
        case std::errc::not_connected:
            return FileError::NetworkError;
        case std::errc::timed_out:
            return FileError::Timeout;
        case std::errc::device_or_resource_busy:
            return FileError::Conflict;
        default:
            return FileError::IOError;
    }
}

}  // namespace

void throwSystemError(std::errc error, std::string_view action, const std::string& path) {
    const std::error_code code = std::make_error_code(error);
    throw FileException(classify(error), "Cannot " + std::string(action) + ": " + code.message(), path, code);
}

FileErrorInfo describeCurrentException(const std::string& path) {
    try {
        throw;
    } catch (const FileException& error) {
        FileErrorInfo info = error.info();
        if (info.path.empty()) {
            info.path = path;
        }
        return info;
    } catch (const std::bad_alloc&) {
        return {FileError::IOError, "Out of memory", path, std::make_error_code(std::errc::not_enough_memory)};
    } catch (const std::exception& error) {
        return {FileError::Unknown, error.what(), path, {}};
    } catch (...) {
        return {FileError::Unknown, "A callback or backend threw something that is no std::exception", path, {}};
    }
}

}  // namespace EntropyEngine::Core::IO
