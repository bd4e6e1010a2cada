#pragma once

#include <memory>

#include "Logger.h"

namespace EntropyEngine::Core::Logging {

/// Gives `logger` this sink in place of the global logger's first one, for a host that owns the console.
void replaceDefaultSink(Logger& logger, std::shared_ptr<ILogSink> sink);

}  // namespace EntropyEngine::Core::Logging
