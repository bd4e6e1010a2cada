#pragma once

#include <string>

#include "monitor/TraceBuffer.h"

namespace EntropyEngine::Core::Trace {

/// A recording's Chrome trace JSON comes in pieces of bounded size, so writing it takes little memory.
size_t jsonPieceCount(const TraceBuffer& buffer) noexcept;
std::string jsonPiece(const TraceBuffer& buffer, size_t index);

}  // namespace EntropyEngine::Core::Trace
