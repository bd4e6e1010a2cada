// Nodes that have started something, and await its end with neither a thread nor a contract.
#include <stdexcept>

#include "graph/GraphCore.h"
#include "graph/NativeAwait.h"
#include "monitor/Slice.h"

namespace EntropyEngine::Core::Concurrency {

void GraphCore::beginAwait(uint32_t index, GraphEffects& effects) noexcept {
    const WholeLock lock(*this);
    if (isClosed()) return returnPermit(index, effects);
    if (mustStop(index)) return endUnfinished(_stripes[0], index, NodeState::Cancelled, effects);
    setState(_stripes[0], index, NodeState::Yielded, effects);
    _extras[index].awaits = true;
    _extras[index].tracedSince = Trace::gRecording.load(std::memory_order_relaxed) ? steadyNow() : 0;
    addTokens(1);
}

bool GraphCore::claim(int64_t ticket) noexcept {
    const auto index = static_cast<uint32_t>(ticket);
    const WholeLock lock(*this);
    return ticket == ticketFor(index) && index < _extras.size() && std::exchange(_extras[index].awaits, false);
}

void GraphCore::settle(int64_t ticket, bool failed, std::exception_ptr failure) noexcept {
    const auto index = static_cast<uint32_t>(ticket);
    GraphEffects effects;
    arrive();
    {
        const std::lock_guard lock(myStripe().lock);
        if (!isClosed()) {
            noteEndOfWait(index, effects);
            if (_nodes[index].body != nullptr) std::swap(_nodes[index].body->failure, failure);
        }
    }
    emit(effects);
    // The caller is whoever completed the operation, and must not be given the node's children.
    finish(index, failed ? Outcome::Failed : Outcome::Complete, 0, kLongestChain);
}

void GraphCore::abandonWait(uint32_t index, GraphEffects& effects) noexcept {
    _extras[index].awaits = false;
    removeSpareTokens(1);
    noteEndOfWait(index, effects);
}

void GraphCore::noteEndOfWait(uint32_t index, GraphEffects& effects) const noexcept {
    if (_extras[index].tracedSince == 0) return;
    effects.events.push_back({.kind = GraphEvent::Kind::WaitEnded,
                              .node = idOf(index),
                              .other = static_cast<NodeId>(_extras[index].tracedSince),
                              .body = _nodes[index].body});
}

NativeAwait::~NativeAwait() {
    if (_decided.load(std::memory_order_relaxed)) return;
    decide(std::make_exception_ptr(std::logic_error("an async node's completion was destroyed without being called")));
}

void NativeAwait::decide(std::exception_ptr failure) noexcept {
    if (_decided.exchange(true, std::memory_order_relaxed)) return;
    _failure = std::move(failure);
    countDown();
}

void NativeAwait::countDown() noexcept {
    if (_missing.fetch_sub(1, std::memory_order_acq_rel) > 1) return;
    const auto graph = _graph.lock();
    if (graph && graph->claim(_ticket)) graph->settle(_ticket, _failure != nullptr, _failure);
}

void AsyncCompletion::complete(std::exception_ptr failure) const noexcept {
    // Ending the node may run a handler that destroys this object.
    if (const std::shared_ptr<NativeAwait> await = _await) await->decide(std::move(failure));
}

}  // namespace EntropyEngine::Core::Concurrency
