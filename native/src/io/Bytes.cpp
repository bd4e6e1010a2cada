#include "io/Bytes.h"

#include "io/Errors.h"

#include <algorithm>

namespace EntropyEngine::Core::IO {

size_t readFully(BackendFile& file, uint64_t offset, std::span<uint8_t> into) {
    size_t total = 0;
    while (total < into.size()) {
        const size_t got = file.read(offset + total, into.subspan(total));
        if (got == 0) {
            break;
        }
        total += got;
    }
    return total;
}

void readExactly(BackendFile& file, uint64_t offset, std::span<uint8_t> into) {
    if (readFully(file, offset, into) != into.size()) {
        throwChangedMeanwhile();
    }
}

void throwChangedMeanwhile() {
    throw FileException(FileError::Conflict, "Something else changed the file during the operation");
}

void overwriteInPlace(BackendFile& file, uint64_t offset, uint64_t length,
                      const std::function<void(uint64_t, uint64_t)>& put) {
    constexpr uint64_t kMaxSize = std::numeric_limits<int64_t>::max();
    if (length == 0) {
        return;
    }
    if (offset > kMaxSize || length > kMaxSize - offset) {
        throwSystemError(std::errc::file_too_large, "write", {});
    }
    const uint64_t oldSize = file.size();
    const uint64_t end = offset + length;
    const uint64_t growthStart = std::clamp(oldSize, offset, end);
    file.reserve(offset, growthStart - offset);
    if (growthStart < end) {
        try {
            put(growthStart, end);
        } catch (...) {
            bestEffort([&] {
                if (file.size() > oldSize) {
                    file.truncate(oldSize);
                }
            });
            throw;
        }
    }
    if (offset < growthStart) {
        put(offset, growthStart);
    }
}

void ByteSink::put(std::string_view bytes) {
    _pending.insert(_pending.end(), bytes.begin(), bytes.end());
    if (_pending.size() >= kChunkSize) {
        finish();
    }
}

void ByteSink::copy(BackendFile& source, uint64_t from, uint64_t to) {
    while (from < to) {
        const size_t held = _pending.size();
        const auto length = static_cast<size_t>(std::min<uint64_t>(to - from, kChunkSize - held));
        _pending.resize(held + length);
        readExactly(source, from, std::span(_pending).subspan(held));
        from += length;
        if (_pending.size() >= kChunkSize) {
            finish();
        }
    }
}

uint64_t ByteSink::finish() {
    if (!_pending.empty()) {
        _output(_written, _pending);
        _written += _pending.size();
        _pending.clear();
    }
    return _written;
}

}  // namespace EntropyEngine::Core::IO
