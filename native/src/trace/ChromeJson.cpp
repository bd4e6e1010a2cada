#include "trace/ChromeJson.h"

#include <algorithm>

namespace EntropyEngine::Core::Trace {
namespace {

constexpr size_t kSlicesPerPiece = 1024;
constexpr std::array<const char*, 6> kCategoryNames{"task", "native", "node", "timer", "file", "loop"};

// The length of the well-formed UTF-8 character that `text` starts with, or 0.
size_t characterLength(std::string_view text) noexcept {
    constexpr std::array<uint32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0x80) return 1;
    const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead > 0xF4 || text.size() < length) return 0;
    uint32_t code = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; ++i) {
        const auto next = static_cast<unsigned char>(text[i]);
        if ((next & 0xC0U) != 0x80U) return 0;
        code = code << 6U | (next & 0x3FU);
    }
    const bool isSurrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= kSmallest[length] && code <= 0x10FFFF && !isSurrogate ? length : 0;
}

void appendQuoted(std::string& json, std::string_view text) {
    constexpr std::string_view kHexDigits = "0123456789abcdef";
    json += '"';
    while (!text.empty()) {
        const auto first = static_cast<unsigned char>(text[0]);
        const size_t length = characterLength(text);
        if (length == 0) {
            json += "\\ufffd";
        } else if (first < 0x20) {
            json += {'\\', 'u', '0', '0', kHexDigits[first / 16], kHexDigits[first % 16]};
        } else {
            if (first == '"' || first == '\\') json += '\\';
            json += text.substr(0, length);
        }
        text.remove_prefix(std::max<size_t>(length, 1));
    }
    json += '"';
}

// By hand, since a locale could put a comma in a floating-point number.
std::string asMicroseconds(int64_t nanoseconds) {
    return std::to_string(nanoseconds / 1000) + '.' + std::to_string(1000 + nanoseconds % 1000).substr(1);
}

void appendSlice(std::string& json, const TraceBuffer::Slice& slice) {
    const std::string_view category = kCategoryNames[static_cast<size_t>(slice.category)];
    json += ",\n{\"ph\":\"X\",\"pid\":1,\"tid\":" + std::to_string(slice.track);
    json += ",\"ts\":" + asMicroseconds(slice.start) + ",\"dur\":" + asMicroseconds(slice.duration);
    json += R"(,"cat":")";
    json += category;
    json += R"(","name":)";
    appendQuoted(json, slice.nameLength > 0 ? std::string_view(slice.name.data(), slice.nameLength) : category);
    json += '}';
}

// After the slices, so that each of their tracks has been named by then.
std::string closingPiece(const TraceBuffer& buffer) {
    std::string json;
    for (const auto& [track, name] : buffer.trackNames()) {
        json += ",\n{\"ph\":\"M\",\"pid\":1,\"tid\":" + std::to_string(track);
        json += R"(,"name":"thread_name","args":{"name":)";
        appendQuoted(json, name);
        json += "}}";
    }
    return json + "\n],\"otherData\":{\"droppedSlices\":" + std::to_string(buffer.dropped()) + "}}\n";
}

}  // namespace

size_t jsonPieceCount(const TraceBuffer& buffer) noexcept {
    return (buffer.capacity() + kSlicesPerPiece - 1) / kSlicesPerPiece + 2;
}

std::string jsonPiece(const TraceBuffer& buffer, size_t index) {
    if (index == 0) {
        return "{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n"
               R"({"ph":"M","pid":1,"name":"process_name","args":{"name":"entropy-core"}})";
    }
    if (index + 1 >= jsonPieceCount(buffer)) return closingPiece(buffer);
    std::string json;
    const size_t end = std::min(index * kSlicesPerPiece, buffer.capacity());
    for (size_t cell = (index - 1) * kSlicesPerPiece; cell < end; ++cell) {
        if (const auto slice = buffer.at(cell)) appendSlice(json, *slice);
    }
    return json;
}

}  // namespace EntropyEngine::Core::Trace
