#pragma once

#include "core/Processor.h"

// A build for AVX has no SSE instructions to protect.
#if (defined(__x86_64__) || defined(_M_X64)) && !defined(__AVX__)
#define ENTROPY_USES_LEGACY_SSE
#endif

namespace EntropyEngine::Core::CApi {

#ifdef ENTROPY_USES_LEGACY_SSE
extern const bool kProcessorHasAvx;
#ifdef _WIN32
void zeroUpperHalves() noexcept;
#else
ENTROPY_ALWAYS_INLINE void zeroUpperHalves() noexcept {
    __asm__ volatile("vzeroupper"
                     :
                     :
                     : "memory", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9",
                       "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15");
}
#endif
#endif

/// The first step of an entry point that Java calls often; guarded() takes it too. BoundaryRulesTest
/// fails for one that does neither and is not listed with a reason.
///
/// HotSpot makes downcalls with the upper halves of the vector registers still in use. On Intel processors the first
/// SSE instruction then stalls, and so does the first AVX one back in Java: about 140 ns together on a recent Xeon.
ENTROPY_ALWAYS_INLINE void clearVectorState() noexcept {
#ifdef ENTROPY_USES_LEGACY_SSE
    if (kProcessorHasAvx) [[likely]] {
        zeroUpperHalves();
    }
#endif
}

}  // namespace EntropyEngine::Core::CApi
