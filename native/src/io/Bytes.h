#pragma once

#include "IFileSystemBackend.h"

#include <string_view>

// Moving bytes in and out of open files.
namespace EntropyEngine::Core::IO {

constexpr size_t kChunkSize = size_t{256} << 10U;

inline std::span<const uint8_t> bytesOf(std::string_view text) {
    return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string_view textOf(std::span<const uint8_t> bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// Reads until `into` is full or the file ends.
size_t readFully(BackendFile& file, uint64_t offset, std::span<uint8_t> into);

/// Fills `into`, whose bytes were just seen to exist. Throws Conflict if they no longer do.
void readExactly(BackendFile& file, uint64_t offset, std::span<uint8_t> into);

[[noreturn]] void throwChangedMeanwhile();

/**
 * Has `put(from, to)` write the range in place, in such an order that lack of room shows before any old byte is
 * touched. The file then gets its old size back.
 */
void overwriteInPlace(BackendFile& file, uint64_t offset, uint64_t length,
                      const std::function<void(uint64_t from, uint64_t to)>& put);

/// Collects many small pieces into large sequential writes.
class ByteSink {
public:
    using Output = std::function<void(uint64_t offset, std::span<const uint8_t>)>;

    explicit ByteSink(Output output) : _output(std::move(output)) {}

    void put(std::string_view bytes);
    void copy(BackendFile& source, uint64_t from, uint64_t to);
    /// Writes what is left, and gives the total.
    uint64_t finish();

private:
    Output _output;
    std::vector<uint8_t> _pending;
    uint64_t _written = 0;
};

}  // namespace EntropyEngine::Core::IO
