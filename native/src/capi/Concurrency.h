#pragma once

#include <stdexcept>

#include "WorkContractGroup.h"
#include "WorkService.h"
#include "entropy/host/group.h"
#include "entropy/host/workers.h"

namespace EntropyEngine::Core::CApi {

inline Concurrency::WorkContractGroup& fromC(entropy_group* group) noexcept {
    return *reinterpret_cast<Concurrency::WorkContractGroup*>(group);
}

inline Concurrency::WorkService& fromC(entropy_workers* workers) noexcept {
    return *reinterpret_cast<Concurrency::WorkService*>(workers);
}

inline Concurrency::ExecutionType laneFromC(int32_t lane) {
    if (lane != ENTROPY_ANY_THREAD && lane != ENTROPY_MAIN_THREAD) {
        throw std::invalid_argument("the lane is neither ENTROPY_ANY_THREAD nor ENTROPY_MAIN_THREAD");
    }
    return static_cast<Concurrency::ExecutionType>(lane);
}

}  // namespace EntropyEngine::Core::CApi
