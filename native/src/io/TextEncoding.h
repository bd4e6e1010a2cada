#pragma once

#include "IFileSystemBackend.h"

#include <string_view>

namespace EntropyEngine::Core::IO {

/// A file's encoding, as its byte-order mark declares it. Without a mark, text is UTF-8.
class TextEncoding {
public:
    enum class Kind : uint8_t { Unmarked, Utf8, Utf16Le, Utf16Be, Utf32Le, Utf32Be };

    TextEncoding() = default;
    static TextEncoding ofStart(std::span<const uint8_t> start);
    static TextEncoding ofFile(BackendFile& file);

    [[nodiscard]] Kind kind() const { return _kind; }
    [[nodiscard]] std::string_view mark() const;
    /// Bytes in a code unit.
    [[nodiscard]] size_t width() const;
    [[nodiscard]] bool isBigEndian() const { return _kind == Kind::Utf16Be || _kind == Kind::Utf32Be; }
    [[nodiscard]] uint32_t unitAt(const uint8_t* bytes) const;

    /// From UTF-8, which must be valid unless it is passed through.
    [[nodiscard]] std::string encode(std::string_view text) const;
    /// To UTF-8, less the mark. `offset` is where the bytes lie in the file. Throws at the first invalid one.
    [[nodiscard]] std::string decode(std::span<const uint8_t> bytes, uint64_t offset) const;

private:
    explicit TextEncoding(Kind kind) : _kind(kind) {}
    std::optional<uint32_t> nextCodePoint(std::span<const uint8_t> bytes, size_t& at) const;
    void appendCodePoint(std::string& out, uint32_t codePoint) const;

    Kind _kind = Kind::Unmarked;
};

}  // namespace EntropyEngine::Core::IO
