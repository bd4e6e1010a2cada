#pragma once

#include <cstdint>
#include <functional>

namespace EntropyEngine::Core::Concurrency {

class WorkContractGroup;

/// Calls `body(index)` once for each index from `begin` up to `end`, on the caller and on the group's idle workers.
///
/// It returns when every call has. The caller waits only for calls that are running, never for a worker or a slot, so
/// loops may nest and may be used from tasks. After `body` throws no further chunk of indices starts, and the first
/// exception reaches the caller. Throws std::invalid_argument if `begin` is greater than `end` or `body` is empty, and
/// std::logic_error if the group is closed.
void parallelFor(WorkContractGroup& group, int64_t begin, int64_t end, const std::function<void(int64_t)>& body);

/// The same, but calls `body(from, to)` for chunks that cover the range. All but the last have at least `minChunk`
/// indices, which must be positive.
void parallelFor(WorkContractGroup& group, int64_t begin, int64_t end, int64_t minChunk,
                 const std::function<void(int64_t, int64_t)>& body);

}  // namespace EntropyEngine::Core::Concurrency
