#pragma once

#include <cstddef>

namespace EntropyEngine::Core::CApi {

/// Call first in a host function that takes on more work or state. Throws std::bad_alloc unless a reserve of some
/// megabytes and `extraBytes` is set aside, which is address space only, as nothing touches it.
///
/// Steps that cannot be refused, such as finishing a node or closing a group, allocate a little, and would have to
/// abort if that failed. So an allocation that fails is given the reserve, and new work is refused until there is room
/// for another. That also leaves the JVM the memory to throw its OutOfMemoryError.
void requireMemoryReserve(size_t extraBytes = 0);

}  // namespace EntropyEngine::Core::CApi
