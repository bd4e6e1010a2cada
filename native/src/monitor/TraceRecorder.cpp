// Which recorder is recording, and how threads reach it.
#include "TraceRecorder.h"

#include <charconv>
#include <ostream>
#include <stdexcept>

#include "concurrency/GroupCore.h"
#include "concurrency/RunningScope.h"
#include "concurrency/Worker.h"
#include "core/ThreadContext.h"
#include "monitor/ChromeJson.h"

namespace EntropyEngine::Core::Trace {
namespace {

// A thread holds one of these while it uses the buffer, so threads seldom share a lock and a stop can await them all.
struct alignas(128) Doorway {
    std::mutex mutex;
    TraceBuffer* buffer = nullptr;  // the recorder's
};

struct Switchboard {
    std::mutex mutex;  // guards `current`, and writes to gRecording
    TraceBuffer* current = nullptr;
    std::array<Doorway, 32> doorways;

    Doorway& mine() noexcept { return doorways[ThreadContext::current().stripe % doorways.size()]; }

    void connect(TraceBuffer* buffer) noexcept {
        current = buffer;
        for (Doorway& doorway : doorways) {
            const std::lock_guard lock(doorway.mutex);
            doorway.buffer = buffer;
        }
        gRecording.store(buffer != nullptr, std::memory_order_relaxed);
    }
};

Switchboard& switchboard() {
    static auto* const board = new Switchboard;
    return *board;
}

// The last two are ids of recordings.
struct Track {
    uint32_t number;
    uint64_t namedIn;
    uint64_t hostAskedIn;
};

constinit thread_local Track tTrack{};
constinit std::atomic<uint32_t> gTracks{0};  // relaxed

uint32_t trackIn(TraceBuffer& buffer) noexcept {
    Track& track = tTrack;
    if (track.number == 0) track.number = gTracks.fetch_add(1, std::memory_order_relaxed) + 1;
    if (std::exchange(track.namedIn, buffer.id()) != buffer.id()) {
        const Concurrency::Worker* worker = Concurrency::Worker::current();
        std::array<char, 24> name{};
        char* end = std::copy_n(worker != nullptr ? "worker " : "thread ", 7, name.data());
        end =
            std::to_chars(end, name.data() + name.size(), worker != nullptr ? worker->number() + 1 : track.number).ptr;
        buffer.nameTrack(track.number, {name.data(), end});
    }
    return track.number;
}

size_t checkedSliceCount(size_t maxSlices) {
    if (maxSlices == 0 || maxSlices > TraceRecorder::kMaxSlices) {
        throw std::invalid_argument("maxSlices must be between 1 and " + std::to_string(TraceRecorder::kMaxSlices) +
                                    ", but is " + std::to_string(static_cast<int64_t>(maxSlices)));
    }
    return maxSlices;
}

}  // namespace

bool record(Category category, std::string_view name, int64_t start, int64_t end, bool fromHost) noexcept {
    Doorway& doorway = switchboard().mine();
    const std::lock_guard lock(doorway.mutex);
    TraceBuffer* buffer = doorway.buffer;
    if (buffer == nullptr) return false;
    const Concurrency::GroupCore* group = Concurrency::RunningScope::innermostGroup();
    const auto priority = group != nullptr ? group->priority() : Concurrency::Priority::Normal;
    buffer->add(trackIn(*buffer), category, priority, name, start, end);
    return fromHost && std::exchange(tTrack.hostAskedIn, buffer->id()) != buffer->id();
}

void nameThread(std::string_view name) noexcept {
    Doorway& doorway = switchboard().mine();
    const std::lock_guard lock(doorway.mutex);
    if (doorway.buffer != nullptr) doorway.buffer->nameTrack(trackIn(*doorway.buffer), name);
}

const TraceBuffer& bufferOf(const TraceRecorder& recorder) noexcept {
    return *recorder._buffer;
}

TraceRecorder::TraceRecorder(size_t maxSlices) : _buffer(std::make_unique<TraceBuffer>(checkedSliceCount(maxSlices))) {
    Switchboard& board = switchboard();
    const std::lock_guard lock(board.mutex);
    if (board.current != nullptr) throw std::logic_error("another TraceRecorder is recording; stop it first");
    board.connect(_buffer.get());
}

TraceRecorder::~TraceRecorder() {
    stop();
}

bool TraceRecorder::stop() noexcept {
    Switchboard& board = switchboard();
    const std::lock_guard lock(board.mutex);
    if (board.current != _buffer.get()) return false;
    board.connect(nullptr);
    return true;
}

uint64_t TraceRecorder::droppedSlices() const noexcept {
    return _buffer->dropped();
}

void TraceRecorder::writeTo(std::ostream& out) const {
    for (size_t piece = 0; piece < jsonPieceCount(*_buffer); ++piece) {
        const std::string json = jsonPiece(*_buffer, piece);
        out.write(json.data(), static_cast<std::streamsize>(json.size()));
    }
}

}  // namespace EntropyEngine::Core::Trace
