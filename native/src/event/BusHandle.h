#pragma once

#include "EventBus.h"

/// The bus that C and Java share.
struct entropy_event_bus {
    EntropyEngine::Core::EventBus bus;
    std::atomic<uint32_t> owners{1};  // increments are relaxed, decrements acq_rel
};
