#include "entropy/host/debug.h"

#include "DebugRegistry.h"
#include "Profiling.h"
#include "capi/Guard.h"
#include "debug/HostProfiler.h"

// The JVM raises and handles SIGSEGV as a matter of course, and Tracy's handler would take that for a crash.
#if defined(ENTROPY_TRACY_ENABLED) && defined(ENTROPY_BUILDING_SHARED) && !defined(TRACY_NO_CRASH_HANDLER)
#error "The library that Java loads needs a Tracy client that was built with TRACY_NO_CRASH_HANDLER"
#endif

using namespace EntropyEngine::Core;

struct entropy_named final : Debug::Named {
    using Named::Named;
};

struct entropy_debug_entries {
    std::vector<Debug::DebugRegistry::Entry> all;
};

int64_t entropy_named_create(const char* name) {
    return CApi::guarded([&] { return reinterpret_cast<int64_t>(new entropy_named(name)); });
}

void entropy_named_destroy(entropy_named* object) {
    entropy_debug_unregister(object);
    delete object;
}

entropy_status entropy_named_set_name(entropy_named* object, const char* name) {
    return CApi::guarded([&] { object->setName(name); });
}

char* entropy_named_name(const entropy_named* object) {
    return CApi::guardedText([&] { return object->getName(); });
}

entropy_status entropy_debug_register(const entropy_named* object, const char* type_name) {
    return CApi::guarded([&] { Debug::DebugRegistry::getInstance().registerObject(object, type_name); });
}

entropy_status entropy_debug_unregister(const entropy_named* object) {
    return CApi::guarded([&] { return Debug::DebugRegistry::getInstance().unregisterObject(object); });
}

entropy_status entropy_debug_log_all(void) {
    return CApi::guardedWithCallbacks([] { Debug::DebugRegistry::getInstance().logAllObjects(); });
}

int64_t entropy_debug_find(const char* name, const char* type_name) {
    return CApi::guarded([&] {
        const auto& registry = Debug::DebugRegistry::getInstance();
        const auto find = [&] {
            if (name != nullptr) {
                return registry.findByName(name);
            }
            return type_name != nullptr ? registry.findByType(type_name) : registry.entries();
        };
        return reinterpret_cast<int64_t>(new entropy_debug_entries{find()});
    });
}

void entropy_debug_entries_destroy(entropy_debug_entries* entries) {
    delete entries;
}

uint64_t entropy_debug_entries_count(const entropy_debug_entries* entries) {
    return entries->all.size();
}

const char* entropy_debug_entries_name(const entropy_debug_entries* entries, uint64_t index) {
    return entries->all[index].name.c_str();
}

const char* entropy_debug_entries_type(const entropy_debug_entries* entries, uint64_t index) {
    return entries->all[index].typeName.c_str();
}

const void* entropy_debug_entries_object(const entropy_debug_entries* entries, uint64_t index) {
    return entries->all[index].object;
}

int32_t entropy_profiler_enabled(void) {
    return Debug::kProfilingEnabled ? 1 : 0;
}

int64_t entropy_profiler_begin_zone(const char* name) {
    return CApi::guarded([&] { return Debug::HostProfiler::beginZone(name); });
}

void entropy_profiler_end_zone(int64_t zone) {
    CApi::clearVectorState();
    Debug::HostProfiler::endZone(static_cast<uint64_t>(zone));
}

entropy_status entropy_profiler_mark_frame(const char* name) {
    return CApi::guarded([&] { Debug::HostProfiler::markFrame(name); });
}

entropy_status entropy_profiler_plot(const char* name, double value) {
    return CApi::guarded([&] { Debug::HostProfiler::plot(name, value); });
}
