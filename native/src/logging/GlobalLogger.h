#pragma once

#include <memory>

#include "ILogSink.h"

namespace EntropyEngine::Core::Logging {

/// Gives the global logger `sink` in place of the console sink it started with, for a host that owns the console.
void replaceDefaultSink(std::shared_ptr<ILogSink> sink);

}  // namespace EntropyEngine::Core::Logging
