#include "io/TextEncoding.h"

#include "io/Bytes.h"

#include <array>

namespace EntropyEngine::Core::IO {
namespace {

struct EncodingFacts {
    std::string_view mark;
    size_t width;
    const char* name;
};

// In the order of TextEncoding::Kind.
constexpr std::array<EncodingFacts, 6> kEncodings = {{{"", 1, "UTF-8"},
                                                      {"\xEF\xBB\xBF", 1, "UTF-8"},
                                                      {"\xFF\xFE", 2, "UTF-16LE"},
                                                      {"\xFE\xFF", 2, "UTF-16BE"},
                                                      {{"\xFF\xFE\0\0", 4}, 4, "UTF-32LE"},
                                                      {{"\0\0\xFE\xFF", 4}, 4, "UTF-32BE"}}};

const EncodingFacts& factsOf(TextEncoding::Kind kind) {
    return kEncodings.at(static_cast<size_t>(kind));
}

bool isScalarValue(uint32_t value) {
    return value < 0xD800 || (value >= 0xE000 && value <= 0x10FFFF);
}

std::optional<uint32_t> nextUtf8(std::span<const uint8_t> bytes, size_t& at) {
    static constexpr std::array<uint32_t, 4> kSmallest = {0, 0x80, 0x800, 0x10000};
    const uint32_t lead = bytes[at++];
    if (lead < 0x80) {
        return lead;
    }
    const size_t following = size_t{1} + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
    if (lead < 0xC0 || lead > 0xF4 || bytes.size() - at < following) {
        return std::nullopt;
    }
    uint32_t value = lead & (0x3FU >> following);
    for (size_t i = 0; i < following; ++i, ++at) {
        if ((bytes[at] & 0xC0U) != 0x80U) {
            return std::nullopt;
        }
        value = (value << 6U) | (bytes[at] & 0x3FU);
    }
    return value >= kSmallest.at(following) && isScalarValue(value) ? std::optional(value) : std::nullopt;
}

void appendUtf8(std::string& out, uint32_t value) {
    if (value < 0x80) {
        out += static_cast<char>(value);
        return;
    }
    unsigned following = 1U + (value >= 0x800 ? 1U : 0U) + (value >= 0x10000 ? 1U : 0U);
    out += static_cast<char>((0xFF80U >> following) | (value >> (6 * following)));
    while (following-- > 0) {
        out += static_cast<char>(0x80U | ((value >> (6 * following)) & 0x3FU));
    }
}

}  // namespace

TextEncoding TextEncoding::ofStart(std::span<const uint8_t> start) {
    // Backwards, because the mark of UTF-32LE begins with that of UTF-16LE.
    for (size_t kind = kEncodings.size() - 1; kind > 0; --kind) {
        if (textOf(start).starts_with(kEncodings.at(kind).mark)) {
            return TextEncoding(static_cast<Kind>(kind));
        }
    }
    return {};
}

TextEncoding TextEncoding::ofFile(BackendFile& file) {
    std::array<uint8_t, 4> start{};
    return ofStart(std::span(start).first(readFully(file, 0, start)));
}

std::string_view TextEncoding::mark() const {
    return factsOf(_kind).mark;
}

size_t TextEncoding::width() const {
    return factsOf(_kind).width;
}

uint32_t TextEncoding::unitAt(const uint8_t* bytes) const {
    const size_t size = width();
    uint32_t unit = 0;
    for (size_t i = 0; i < size; ++i) {
        unit = (unit << 8U) | bytes[isBigEndian() ? i : size - 1 - i];
    }
    return unit;
}

std::optional<uint32_t> TextEncoding::nextCodePoint(std::span<const uint8_t> bytes, size_t& at) const {
    const size_t size = width();
    if (size == 1) {
        return nextUtf8(bytes, at);
    }
    if (bytes.size() - at < size) {
        return std::nullopt;
    }
    uint32_t value = unitAt(&bytes[at]);
    at += size;
    if (size == 2 && (value & 0xFC00U) == 0xD800U && bytes.size() - at >= 2 &&
        (unitAt(&bytes[at]) & 0xFC00U) == 0xDC00U) {
        value = 0x10000 + ((value & 0x3FFU) << 10U) + (unitAt(&bytes[at]) & 0x3FFU);
        at += 2;
    }
    return isScalarValue(value) ? std::optional(value) : std::nullopt;
}

void TextEncoding::appendCodePoint(std::string& out, uint32_t codePoint) const {
    const size_t size = width();
    const auto appendUnit = [&](uint32_t unit) {
        for (size_t i = 0; i < size; ++i) {
            out += static_cast<char>(unit >> (8 * (isBigEndian() ? size - 1 - i : i)));
        }
    };
    if (size == 2 && codePoint >= 0x10000) {
        appendUnit(0xD800U | ((codePoint - 0x10000) >> 10U));
        appendUnit(0xDC00U | (codePoint & 0x3FFU));
    } else {
        appendUnit(codePoint);
    }
}

std::string TextEncoding::encode(std::string_view text) const {
    if (width() == 1) {
        return std::string(text);
    }
    std::string out;
    for (size_t at = 0; at < text.size();) {
        const size_t start = at;
        const std::optional<uint32_t> codePoint = nextUtf8(bytesOf(text), at);
        if (!codePoint) {
            throw FileException(FileError::IOError, "The new text is not valid UTF-8 at byte " + std::to_string(start) +
                                                        ", so it cannot be written as " + factsOf(_kind).name);
        }
        appendCodePoint(out, *codePoint);
    }
    return out;
}

std::string TextEncoding::decode(std::span<const uint8_t> bytes, uint64_t offset) const {
    std::string out;
    out.reserve(bytes.size() / width());
    for (size_t at = offset == 0 && textOf(bytes).starts_with(mark()) ? mark().size() : 0; at < bytes.size();) {
        const uint64_t start = offset + at;
        const std::optional<uint32_t> codePoint = start % width() == 0 ? nextCodePoint(bytes, at) : std::nullopt;
        if (!codePoint) {
            throw FileException(FileError::IOError, std::string("Not valid ") + factsOf(_kind).name +
                                                        " at byte offset " + std::to_string(start) +
                                                        "; decode contentsBytes() in the file's own charset");
        }
        appendUtf8(out, *codePoint);
    }
    return out;
}

}  // namespace EntropyEngine::Core::IO
