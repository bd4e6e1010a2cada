// Only compiled: each marked line drops what then cancels or ends at once, and the test expects a warning for each.
#include "DebugRegistry.h"
#include "DebugScopes.h"
#include "IFileSystemBackend.h"
#include "TimerService.h"
#include "TraceRecorder.h"

using namespace EntropyEngine::Core;

void dropResults(TimerService& timers, IO::IFileSystemBackend& backend, const Debug::INamed& object) {
    timers.scheduleTimer({}, [] {});  // warns
    // Qualified, because GCC 12 does not warn of a virtual call.
    backend.IFileSystemBackend::replace("file");                // warns
    backend.IFileSystemBackend::tryLockFile("file", ".lock");   // warns
    backend.IFileSystemBackend::acquireWriteScope("file", {});  // warns
    Debug::ScopedTimer("scope");                                // warns
    Debug::ScopeTracer("scope");                                // warns
    Debug::DebugRegistration(object, "type");                   // warns
    Trace::TraceRecorder(1);                                    // warns
}
