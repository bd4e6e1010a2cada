#include "debug/HostProfiler.h"

#ifdef ENTROPY_TRACY_ENABLED

#include <tracy/TracyC.h>

#include <mutex>
#include <set>
#include <string>
#include <vector>

#ifndef TRACY_ENABLE
#error "ENTROPY_TRACY needs a Tracy client that was built with TRACY_ENABLE"
#endif

namespace EntropyEngine::Core::Debug::HostProfiler {
namespace {

constexpr size_t kMaxZoneDepth = 128;
constexpr size_t kMaxNameBytes = 1024;  // Tracy's wire format has 16-bit lengths

struct OpenZones {
    struct Zone {
        uint64_t token;
        TracyCZoneCtx context;
    };
    std::vector<Zone> stack;
    uint64_t lastToken = 0;
};

// The stack is on the heap: Tracy forces all of a library's thread-locals into the few bytes that dlopen can spare.
thread_local OpenZones openZones;

/// Tracy tells plots and frame series apart by the address of their name, and may read it at any later time.
const char* permanentName(std::string_view name) {
    struct Names {
        std::mutex mutex;
        std::set<std::string, std::less<>> all;
    };
    static auto* const names = new Names;
    const std::lock_guard lock(names->mutex);
    return names->all.emplace(name.substr(0, kMaxNameBytes)).first->c_str();
}

}  // namespace

uint64_t beginZone(std::string_view name) {
    openZones.stack.reserve(kMaxZoneDepth);
    if (openZones.stack.size() == kMaxZoneDepth) {
        return 0;
    }
    constexpr std::string_view kSource = "Java";
    name = name.substr(0, kMaxNameBytes);
    const uint64_t location = ___tracy_alloc_srcloc(0, kSource.data(), kSource.size(), name.data(), name.size(), 0);
    openZones.stack.push_back({++openZones.lastToken, ___tracy_emit_zone_begin_alloc(location, 1)});
    return openZones.lastToken;
}

void endZone(uint64_t token) noexcept {
    for (size_t level = openZones.stack.size(); level-- > 0;) {
        if (openZones.stack[level].token == token) {
            while (openZones.stack.size() > level) {
                ___tracy_emit_zone_end(openZones.stack.back().context);
                openZones.stack.pop_back();
            }
            return;
        }
    }
}

void markFrame(std::string_view name) {
    ___tracy_emit_frame_mark(name.empty() ? nullptr : permanentName(name));
}

void plot(std::string_view name, double value) {
    ___tracy_emit_plot(permanentName(name), value);
}

}  // namespace EntropyEngine::Core::Debug::HostProfiler

#else

namespace EntropyEngine::Core::Debug::HostProfiler {

uint64_t beginZone(std::string_view /*name*/) {
    return 0;
}
void endZone(uint64_t /*token*/) noexcept {}
void markFrame(std::string_view /*name*/) {}
void plot(std::string_view /*name*/, double /*value*/) {}

}  // namespace EntropyEngine::Core::Debug::HostProfiler

#endif
