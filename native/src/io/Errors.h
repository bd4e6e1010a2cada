#pragma once

#include "FileTypes.h"

#include <string_view>

namespace EntropyEngine::Core::IO {

/// Throws the FileException for a system error; the message reads "Cannot <action>: <the system's text>".
[[noreturn]] void throwSystemError(std::errc error, std::string_view action, const std::string& path);

/// Describes the exception being handled. Call only inside a catch block.
FileErrorInfo describeCurrentException(const std::string& path);

inline bool isMissing(const FileException& error) {
    return error.info().code == FileError::FileNotFound;
}

/// For cleaning up after a failure, where a second failure must not hide the first.
template <class Action>
bool bestEffort(Action action) noexcept {
    try {
        action();
        return true;
    } catch (...) {
        return false;
    }
}

}  // namespace EntropyEngine::Core::IO
