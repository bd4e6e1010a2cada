#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace EntropyEngine::Core::Concurrency {

class GraphCore;

enum class GraphFormat : uint8_t { Dot, Mermaid };

/// `hostNames` holds, by node index, the UTF-8 names of the nodes that have no native body.
std::string exportGraph(GraphCore& graph, GraphFormat format, std::span<const std::string_view> hostNames = {});

}  // namespace EntropyEngine::Core::Concurrency
