#include "monitor/ChromeJson.h"

#include <algorithm>

#include "core/Utf8.h"

namespace EntropyEngine::Core::Trace {
namespace {

constexpr size_t kSlicesPerPiece = 1024;
constexpr std::array<const char*, 8> kCategoryNames{"task", "native", "node", "timer", "file", "loop", "wait", "fork"};
constexpr std::array<const char*, 3> kPriorityArguments{R"(,"args":{"priority":"urgent"})", "",
                                                        R"(,"args":{"priority":"background"})"};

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

void appendEvent(std::string& json, const TraceBuffer::Slice& slice, char phase, int64_t time,
                 const std::string& more) {
    const std::string_view category = kCategoryNames[static_cast<size_t>(slice.category)];
    json += ",\n{\"ph\":\"";
    json += phase;
    json += R"(","pid":1,"tid":)" + std::to_string(slice.track) + ",\"ts\":" + asMicroseconds(time) + more;
    json += R"(,"cat":")";
    json += category;
    json += R"(","name":)";
    appendQuoted(json, slice.nameLength > 0 ? std::string_view(slice.name.data(), slice.nameLength) : category);
    json += '}';
}

// Waits overlap and belong to no thread, so each is a pair of async events with an id of its own.
void appendSlice(std::string& json, const TraceBuffer::Slice& slice, size_t cell) {
    if (slice.category != Category::Wait) {
        const std::string duration = ",\"dur\":" + asMicroseconds(slice.duration);
        return appendEvent(json, slice, 'X', slice.start,
                           duration + kPriorityArguments[static_cast<size_t>(slice.priority)]);
    }
    const std::string id = ",\"id\":" + std::to_string(cell);
    appendEvent(json, slice, 'b', slice.start, id);
    appendEvent(json, slice, 'e', slice.start + slice.duration, id);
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
        if (const auto slice = buffer.at(cell)) appendSlice(json, *slice, cell);
    }
    return json;
}

}  // namespace EntropyEngine::Core::Trace
