#pragma once

#include "EventBus.h"
#include "entropy/plugin.h"

/// The bus that C and Java share.
struct entropy_event_bus {
    entropy_plugin_bus plugin;  // first, so that the same address serves as an entropy_plugin_bus*
    EntropyEngine::Core::EventBus bus;
    std::atomic<uint32_t> owners{1};  // increments are relaxed, decrements acq_rel
};
