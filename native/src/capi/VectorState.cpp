#include "capi/VectorState.h"

#ifdef ENTROPY_USES_LEGACY_SSE

#include <cstdint>

#ifdef _WIN32
#include <immintrin.h>
#endif

namespace EntropyEngine::Core::CApi {
namespace {

#if defined(__GNUC__) || defined(__clang__)
uint32_t processorFeatures() noexcept {
    uint32_t leaf = 1;
    uint32_t features = 0;
    __asm__("cpuid" : "+a"(leaf), "+c"(features) : : "rbx", "rdx");
    return features;
}

uint32_t registersThatTheSystemSaves() noexcept {
    uint32_t low = 0;
    __asm__ volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
    return low;
}
#else
uint32_t processorFeatures() noexcept {
    int registers[4];
    __cpuid(registers, 1);
    return static_cast<uint32_t>(registers[2]);
}

uint32_t registersThatTheSystemSaves() noexcept {
    return static_cast<uint32_t>(_xgetbv(0));
}
#endif

bool detectAvx() noexcept {
    constexpr uint32_t kXgetbvAndAvx = 1U << 27U | 1U << 28U;
    constexpr uint32_t kXmmAndYmm = 1U << 1U | 1U << 2U;
    return (processorFeatures() & kXgetbvAndAvx) == kXgetbvAndAvx &&
           (registersThatTheSystemSaves() & kXmmAndYmm) == kXmmAndYmm;
}

}  // namespace

const bool kProcessorHasAvx = detectAvx();

#ifdef _WIN32
// Not inline assembly: there, naming xmm6 to xmm15 as clobbered would make every caller save them first, with SSE.
#if defined(__GNUC__) || defined(__clang__)
__attribute__((target("avx")))
#endif
ENTROPY_NEVER_INLINE void
zeroUpperHalves() noexcept {
    _mm256_zeroupper();
}
#endif

}  // namespace EntropyEngine::Core::CApi

#endif
