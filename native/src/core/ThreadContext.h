#pragma once

#include <atomic>
#include <cstdint>

#include "core/Processor.h"

namespace EntropyEngine::Core {

/// What the core knows about a thread. Only that thread touches it, but for the last member.
///
/// Each thread gets a stripe number, which indexes per-thread data inside shared objects. The first
/// exclusiveStripes() threads alive own theirs; later ones share the remaining few.
struct ThreadContext {
    uintptr_t stackFloor;  // below this address a call into Java is unsafe; 0 until the thread's first use
    uint32_t stripe;
    bool ownsStripe;
    uint64_t serial;                 // unlike its stripe, never another thread's
    std::atomic<bool> isWrittenOff;  // seq_cst, and any thread's: it has asked the process to exit, so await it no more

    /// What the floor keeps for our frames and an upcall's, above the host's own zones.
    static constexpr uintptr_t kOwnFrames = uintptr_t{48} * 1024;

    static ThreadContext& current() noexcept;
    static uint32_t exclusiveStripes() noexcept;
    static uint32_t stripeCount() noexcept { return exclusiveStripes() + kSharedStripes; }

    /// False when an upcall from about here could overflow the stack before Java can catch it, which aborts the JVM.
    bool hasStackForHost() const noexcept { return isAbove(stackFloor); }

    /// Whether the host, once this call has returned, can still unpark a thread. That needs less than an upcall.
    bool hasStackForUnpark() const noexcept { return isAbove(stackFloor - kOwnFrames / 2); }

    static bool isAbove(uintptr_t stackFloor) noexcept {
        const char marker = 0;
        const auto here = reinterpret_cast<uintptr_t>(&marker);
        // A coroutine's stack may lie anywhere, so only the band just under the floor counts as exhausted.
        return stackFloor - here > kMaxHostReserve;
    }

private:
    static constexpr uint32_t kSharedStripes = 8;
    static constexpr uintptr_t kMaxHostReserve = uintptr_t{512} * 1024;

    void initialise() noexcept;
};

inline constinit thread_local ThreadContext tThreadContext{};

ENTROPY_ALWAYS_INLINE ThreadContext& ThreadContext::current() noexcept {
    ThreadContext& context = *computedOnce(&tThreadContext);
    if (context.stackFloor == 0) [[unlikely]] {
        context.initialise();
    }
    return context;
}

}  // namespace EntropyEngine::Core
