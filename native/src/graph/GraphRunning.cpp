// A node's way from Ready to its end.
#include <cassert>
#include <stdexcept>

#include "concurrency/GroupCore.h"
#include "concurrency/Worker.h"
#include "graph/GraphCore.h"
#include "graph/NativeAwait.h"
#include "monitor/Slice.h"

namespace EntropyEngine::Core::Concurrency {

void GraphCore::start(bool asExecute, GraphEffects& effects) {
    const WholeLock lock(*this);
    requireOpen();
    if (asExecute && _executed) throw std::logic_error("the graph has been executed; reset it before running it again");
    if (_group->isClosed()) throw std::logic_error("the graph's group is closed");
    _executed = _executed || asExecute;
    if (asExecute || !_started) beginEpoch();
    if (!std::exchange(_started, true)) makeRootsReady(effects);
    // Even with nothing to do, so that the epoch cannot end before the caller has learnt its number.
    effects.holdsToken = true;
    takeToken();
}

void GraphCore::makeRootsReady(GraphEffects& effects) noexcept {
    if (_options.events) effects.events.push_back({GraphEvent::Kind::Started, _nodes.size()});
    for (uint32_t index = 0; index < _nodes.size(); ++index) {
        if (_nodes[index].waiting.get() == 0) makeReady(_stripes[0], index, effects);
    }
    if (_options.events) effects.events.front().other = effects.readyCount();
}

size_t GraphCore::apply(GraphEffects& effects) noexcept {
    if (!effects.holdsToken) return 0;
    arrive();
    const size_t scheduled = carryOut(effects);
    leave();
    return scheduled;
}

void GraphCore::emit(GraphEffects& effects) noexcept {
    for (const GraphEvent& event : effects.events) {
        if (!isClosed()) _options.observer(event);
    }
    effects.events.clear();
}

size_t GraphCore::carryOut(GraphEffects& effects) noexcept {
    if (effects.isEmpty()) return 0;
    const size_t scheduled = carryOutHere(effects);
    serve(effects.limits);
    return scheduled;
}

// All but the limits, which concern other graphs. A loop, since dropping a node may make a clean-up node ready.
size_t GraphCore::carryOutHere(GraphEffects& effects) noexcept {
    for (size_t scheduled = 0;;) {
        emit(effects);
        for (const ContractId contract : effects.contractsToRelease) _group->release(contract);
        effects.contractsToRelease.clear();
        if (!effects.wantPermit.empty()) askForPermits(effects);
        if (effects.ready.empty()) return scheduled;
        const ReadyList ready = std::exchange(effects.ready, {});
        scheduled += dispatch(ready.all(), effects);
    }
}

GraphCore::Outcome GraphCore::runBody(Turn turn, Deadline& wakeTime, std::shared_ptr<NativeAwait>& await) noexcept {
    try {
        if (const auto* plain = std::get_if<std::function<void()>>(&turn.body->work)) {
            (*plain)();
            return Outcome::Complete;
        }
        if (const auto* start = std::get_if<AsyncWorkFunction>(&turn.body->work)) {
            await = std::make_shared<NativeAwait>(weak_from_this(), ticketFor(turn.node));
            (*start)(AsyncCompletion(await));
            return Outcome::Await;
        }
        const WorkResultContext context = std::get<YieldableWorkFunction>(turn.body->work)();
        wakeTime = AwakeClock::from(context.wakeTime).time_since_epoch().count();
        return static_cast<Outcome>(context.result);
    } catch (...) {
        turn.body->failure = std::current_exception();
        return Outcome::Failed;
    }
}

void GraphCore::runNative(int64_t argument) noexcept {
    Turn turn = begin(argument);
    for (uint32_t turnsTaken = turn.turnsTaken; turn;) {
        Deadline wakeTime = 0;
        Outcome outcome{};
        std::shared_ptr<NativeAwait> await;
        Trace::traced(Trace::Category::Node, turn.body->name, [&] { outcome = runBody(turn, wakeTime, await); });
        turn = finish(turn.node, outcome, wakeTime, ++turnsTaken);
        if (outcome == Outcome::Await) await->arm();
    }
}

GraphCore::Turn GraphCore::begin(int64_t argument) noexcept {
    if ((argument & kScoutBit) != 0) return beginAsScout(static_cast<ExecutionType>(argument & 1));
    const auto index = static_cast<uint32_t>(argument);
    const ThreadContext& thread = ThreadContext::current();
    Stripe& stripe = _stripes[thread.stripe % kStripeCount];
    std::unique_lock lock(stripe.lock);
    stripe.visitors.push_back(&thread);
    const uint32_t turnsTaken = firstTurnCount();
    const bool isUsual = !isClosed() && _nodes[index].state == NodeState::Scheduled && !_nodes[index].isLimited;
    if (isUsual && !_options.events) {
        setState(stripe, _nodes[index], NodeState::Executing);
        return {index, _nodes[index].body, turnsTaken};
    }
    GraphEffects effects;
    Turn turn;
    if (isUsual) {
        setState(stripe, index, NodeState::Executing, effects);
        turn = {index, _nodes[index].body};
    }
    lock.unlock();
    if (!turn) turn = beginWithCare(index, effects);
    turn.turnsTaken = turnsTaken;
    carryOut(effects);
    if (!turn) leave();
    return turn;
}

GraphCore::Turn GraphCore::beginAsScout(ExecutionType lane) noexcept {
    const std::optional<ReadyNode> first = takeDeferred(lane, true);
    if (!first) return {};
    arrive();
    offerDeferred(lane);
    depart();
    if (first->hosted) return begin(first->index);
    runNative(first->index);
    return {};
}

// For a node that is limited or cancelled, or still Ready: it came from a queue, or its scheduling met a suspension.
GraphCore::Turn GraphCore::beginWithCare(uint32_t index, GraphEffects& effects) noexcept {
    const WholeLock lock(*this);
    if (isClosed() || _nodes[index].state == NodeState::Cancelled) return {};
    const bool isReady = _nodes[index].state == NodeState::Ready;
    if (isReady && isSuspended()) {
        hold(readyNode(index), effects);
        return {};
    }
    if (_nodes[index].isLimited && !takePermit(index, effects)) return {};
    if (isReady) setState(_stripes[0], index, NodeState::Scheduled, effects);
    setState(_stripes[0], index, NodeState::Executing, effects);
    return {index, _nodes[index].body};
}

void GraphCore::drop(int64_t argument) noexcept {
    const bool isScout = (argument & kScoutBit) != 0;
    const auto lane = static_cast<ExecutionType>(argument & 1);
    const std::optional<ReadyNode> first = isScout ? takeDeferred(lane, true) : std::nullopt;
    if (isScout && !first) return;
    arrive();
    dropNode(first ? first->index : static_cast<uint32_t>(argument));
    if (isScout) offerDeferred(lane);
    leave();
}

GraphCore::Turn GraphCore::finish(uint32_t node, Outcome outcome, Deadline wakeTime, uint32_t turnsTaken) noexcept {
    GraphEffects effects;
    Turn next;
    if (outcome == Outcome::Failed || outcome == Outcome::Cancelled) {
        fail(node, outcome, effects);
    } else if (outcome == Outcome::Await) {
        beginAwait(node, effects);
    } else if (outcome == Outcome::Complete || !tryYield(node, outcome, wakeTime, effects)) {
        next = complete(node, turnsTaken, effects);
    }
    carryOut(effects);
    if (!next) leave();
    return next;
}

GraphCore::Turn GraphCore::complete(uint32_t index, uint32_t turnsTaken, GraphEffects& effects) noexcept {
    const bool watched = _watched.load(std::memory_order_relaxed);
    const bool chain = mayChain(Worker::current(), turnsTaken);
    Stripe& stripe = myStripe();
    std::unique_lock lock(stripe.lock);
    if (!_extras.empty()) returnPermit(index, effects);
    if (isClosed()) return {};
    setState(stripe, index, NodeState::Completed, effects);
    if (!watched && !_options.events) return releaseChildren(stripe, index, chain, effects);

    if (watched) effects.events.push_back({GraphEvent::Kind::NodeSucceeded, idOf(index)});
    lock.unlock();
    emit(effects);
    lock.lock();
    return isClosed() ? Turn{} : releaseChildren(stripe, index, false, effects);
}

// Chaining bypasses the worker's loop, so it ends whenever that loop may have something else to do.
inline bool GraphCore::mayChain(const Worker* worker, uint32_t turnsTaken) const noexcept {
    if (turnsTaken >= kLongestChain || _group->isStopped()) return false;
    if (callerIsHelping()) return !mainLaneHasWork();
    if (worker == nullptr) return false;
    const WorkerGate& gate = worker->gate();
    if (&gate != _group->gate() || !gate.open.load() || worker->picker().hasMoreUrgentThan(*_group)) return false;
    return !worker->hasDueDeadline();
}

bool GraphCore::tryComplete(uint32_t index, uint32_t turnsTaken, Successors& successors) noexcept {
    const Worker* worker = Worker::current();
    if (_options.events || _watched.load(std::memory_order_relaxed) || !mayChain(worker, turnsTaken)) return false;
    Stripe& stripe = myStripe();
    const std::unique_lock lock(stripe.lock, std::try_to_lock);
    if (!lock || isClosed() || isSuspended() || _hasCasualties) return false;
    GraphNode* const nodes = _nodes.data();
    if (!nodes[index].fewChildren.isKnown()) return false;
    for (const uint32_t child : nodes[index].fewChildren.all()) {
        if (!nodes[child].waiting.countDown() || nodes[child].state != NodeState::Pending) continue;
        const bool isFirst = successors.next == Graph::Detail::kNone;
        setState(stripe, nodes[child], isFirst ? NodeState::Executing : NodeState::Ready);
        (isFirst ? successors.next : successors.other) = child;
        if (!isFirst || !nodes[child].fewChildren.isKnown()) continue;
        for (const uint32_t grandchild : nodes[child].fewChildren.all()) prefetchForWrite(nodes + grandchild);
    }
    setState(stripe, nodes[index], NodeState::Completed);
    nodes[index].released = true;
    return true;
}

void GraphCore::carryOn(Successors successors) noexcept {
    if (successors.other != Graph::Detail::kNone) {
        const ReadyNode other{.index = successors.other, .onMainThread = false, .hosted = true};
        if (isSuspended() || scheduleBatch({&other, 1}) == 0) {
            GraphEffects effects;
            effects.ready.push(other);
            carryOut(effects);
        }
    }
    if (successors.next == Graph::Detail::kNone) leave();
}

GraphCore::Turn GraphCore::releaseChildren(Stripe& stripe, uint32_t parent, bool chain,
                                           GraphEffects& effects) noexcept {
    chain = chain && !_nodes[parent].onMainThread && !isSuspended();
    const bool hosted = _nodes[parent].body == nullptr;
    Turn next;
    std::vector<uint32_t> passed;  // cancelled nodes whose last parent has now ended
    for (;; passed.pop_back()) {
        _nodes[parent].released = true;
        const bool completed = _nodes[parent].state == NodeState::Completed;
        _topology.forEachChild(parent, [&](uint32_t index) {
            if (completed) record(effects, GraphEvent::Kind::DependencyResolved, parent, index);
            GraphNode& child = _nodes[index];
            if (!child.waiting.countDown()) return;
            if (child.state == NodeState::Cancelled) return passed.push_back(index);
            assert(child.state == NodeState::Pending);
            if (chain && !next && !child.onMainThread && !child.isLimited && (child.body == nullptr) == hosted) {
                setState(stripe, index, NodeState::Executing, effects);
                next = {index, child.body};
            } else {
                makeReady(stripe, index, effects);
            }
        });
        if (passed.empty()) return next;
        parent = passed.back();
    }
}

// False if the node has used up its yields.
bool GraphCore::tryYield(uint32_t index, Outcome outcome, Deadline wakeTime, GraphEffects& effects) noexcept {
    {
        Stripe& stripe = myStripe();
        const std::lock_guard lock(stripe.lock);
        returnPermit(index, effects);
        if (isClosed()) return true;
        if (mustStop(index)) {
            endUnfinished(stripe, index, NodeState::Cancelled, effects);
            return true;
        }
        GraphNode& node = _nodes[index];
        if (node.maxYields != kNoYieldLimit && node.yields++ == node.maxYields) return false;
        setState(stripe, index, NodeState::Yielded, effects);
        if (outcome == Outcome::Yield) {
            makeReady(stripe, index, effects);
            return true;
        }
    }
    emit(effects);
    sleep(index, wakeTime);
    return true;
}

}  // namespace EntropyEngine::Core::Concurrency
