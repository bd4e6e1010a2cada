#pragma once

#include <cstddef>
#include <cstdint>
#include <iosfwd>
#include <memory>

namespace EntropyEngine::Core::Trace {

class TraceBuffer;

/// Records when each task of the process ran and on which thread, for Perfetto or chrome://tracing.
///
/// It keeps the latest slices in memory of a fixed size. Every member is thread-safe.
class TraceRecorder {
public:
    static constexpr size_t kDefaultSlices = 100'000;
    static constexpr size_t kMaxSlices = size_t{1} << 22;

    /// Starts recording. Throws std::invalid_argument unless `maxSlices` is between 1 and kMaxSlices, and
    /// std::logic_error while another recorder is recording.
    [[nodiscard]] explicit TraceRecorder(size_t maxSlices = kDefaultSlices);
    ~TraceRecorder();
    TraceRecorder(const TraceRecorder&) = delete;
    TraceRecorder& operator=(const TraceRecorder&) = delete;

    /// Ends the recording, and keeps its slices. Returns whether it was recording.
    bool stop() noexcept;

    /// How many slices have made way for later ones.
    uint64_t droppedSlices() const noexcept;

    /// Writes the slices that have ended as Chrome trace JSON. The recording may go on meanwhile.
    void writeTo(std::ostream& out) const;

private:
    friend const TraceBuffer& bufferOf(const TraceRecorder& recorder) noexcept;

    std::unique_ptr<TraceBuffer> _buffer;
};

}  // namespace EntropyEngine::Core::Trace
