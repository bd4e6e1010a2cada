// Hints to the compiler and the processor. None changes what the code means.
#pragma once

#ifdef _MSC_VER
#include <intrin.h>
#define ENTROPY_ALWAYS_INLINE __forceinline
#define ENTROPY_NEVER_INLINE __declspec(noinline)
#else
#define ENTROPY_ALWAYS_INLINE inline __attribute__((always_inline))
#define ENTROPY_NEVER_INLINE __attribute__((noinline))
#endif

namespace EntropyEngine::Core {

/// For the body of a spin loop.
inline void relaxProcessor() noexcept {
#if defined(_MSC_VER) && defined(_M_ARM64)
    __yield();
#elif defined(_MSC_VER)
    _mm_pause();
#elif defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#endif
}

/// Starts fetching a cache line that is about to be written, so that an atomic write need not wait for another core.
ENTROPY_ALWAYS_INLINE void prefetchForWrite([[maybe_unused]] const void* address) noexcept {
#if defined(_MSC_VER) && defined(_M_X64)
    _m_prefetchw(address);
#elif defined(__x86_64__)
    __asm__("prefetchw (%0)"
            :
            : "r"(address));  // the builtin gives a read prefetch unless the build targets newer chips
#elif defined(__GNUC__)
    __builtin_prefetch(address, 1);
#endif
}

/// Keeps a thread-local's address in a register. In a shared library GCC otherwise makes a call for each use.
template <typename T>
ENTROPY_ALWAYS_INLINE T* computedOnce(T* pointer) noexcept {
#ifdef __GNUC__
    __asm__("" : "+r"(pointer));
#endif
    return pointer;
}

}  // namespace EntropyEngine::Core
