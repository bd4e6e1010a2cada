#include "core/ThreadContext.h"

#include <algorithm>
#include <array>
#include <atomic>

#include "core/HotSpotFlags.h"
#include "core/ProcessorCount.h"

#ifdef _WIN32
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <windows.h>
#else
#include <pthread.h>
#include <unistd.h>
#endif
#ifdef __linux__
#include <sys/syscall.h>
#endif

namespace EntropyEngine::Core {
namespace {

constexpr uint32_t kMaxExclusiveStripes = 256;

// Taken with acquire and given back with release, so a stripe's next owner sees what the last one wrote.
constinit std::array<std::atomic<bool>, kMaxExclusiveStripes> gStripeTaken{};
constinit std::atomic<uint64_t> gThreadsSeen{0};  // relaxed: only numbers them

// Runs as the thread ends. A thread_local destructor would do, but registering one takes the dynamic loader's lock.
void giveStripeBack(void* taken) {
    tThreadContext.stripe = ThreadContext::exclusiveStripes();
    tThreadContext.ownsStripe = false;
    static_cast<std::atomic<bool>*>(taken)->store(false, std::memory_order_release);
}

#ifdef _WIN32

bool giveStripeBackAtExit(std::atomic<bool>& taken) {
    static const DWORD key = FlsAlloc(giveStripeBack);
    return key != FLS_OUT_OF_INDEXES && FlsSetValue(key, &taken) != 0;
}

uintptr_t lowestStackAddress() {
    ULONG_PTR low = 0;
    ULONG_PTR high = 0;
    GetCurrentThreadStackLimits(&low, &high);
    return low;
}

uintptr_t memoryPageSize() {
    return 4096;
}

#else

bool giveStripeBackAtExit(std::atomic<bool>& taken) {
    static pthread_key_t key;
    static const bool haveKey = pthread_key_create(&key, giveStripeBack) == 0;
    return haveKey && pthread_setspecific(key, &taken) == 0;
}

uintptr_t lowestStackAddress() {
#ifdef __APPLE__
    return reinterpret_cast<uintptr_t>(pthread_get_stackaddr_np(pthread_self())) -
           pthread_get_stacksize_np(pthread_self());
#else
#if defined(__linux__) && !defined(__GLIBC__)
    // For the first thread musl reports only the part of the stack mapped so far. The java launcher runs no Java there.
    if (syscall(SYS_gettid) == getpid()) return 0;
#endif
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0) return 0;
    void* low = nullptr;
    size_t size = 0;
    pthread_attr_getstack(&attributes, &low, &size);
    pthread_attr_destroy(&attributes);
    return reinterpret_cast<uintptr_t>(low);
#endif
}

uintptr_t memoryPageSize() {
    return static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
}

#endif

// HotSpot keeps three guard zones and a shadow zone, which flags can widen.
uintptr_t measureStackNeededForHost() {
    const uintptr_t page = memoryPageSize();
    const auto zone = [page](const char* flag, intptr_t atLeast) {
        const auto bytes = static_cast<uintptr_t>(std::max(atLeast, hotSpotFlag(flag).value_or(0))) * 4096;
        return (bytes + page - 1) / page * page;
    };
    return zone("StackRedPages", 1) + zone("StackYellowPages", 2) + zone("StackReservedPages", 1) +
           zone("StackShadowPages", 20) + ThreadContext::kOwnFrames;
}

uintptr_t stackNeededForHost() {
    static const uintptr_t bytes = measureStackNeededForHost();
    return bytes;
}

}  // namespace

uint32_t ThreadContext::exclusiveStripes() noexcept {
    static const uint32_t count = std::min(kMaxExclusiveStripes, 2 * processorCount() + 16);
    return count;
}

void ThreadContext::initialise() noexcept {
    stackFloor = lowestStackAddress() + stackNeededForHost();
    serial = gThreadsSeen.fetch_add(1, std::memory_order_relaxed) + 1;
    for (uint32_t candidate = 0; candidate < exclusiveStripes(); ++candidate) {
        std::atomic<bool>& taken = gStripeTaken[candidate];
        if (taken.load(std::memory_order_relaxed) || taken.exchange(true, std::memory_order_acquire)) continue;
        if (!giveStripeBackAtExit(taken)) {
            taken.store(false, std::memory_order_release);
            break;
        }
        stripe = candidate;
        ownsStripe = true;
        return;
    }
    stripe = exclusiveStripes() + static_cast<uint32_t>(serial % kSharedStripes);
}

}  // namespace EntropyEngine::Core
