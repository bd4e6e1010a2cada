// Turning ready nodes into contracts of the group.
#include <algorithm>

#include "concurrency/GroupCore.h"
#include "graph/GraphCore.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

/// The body of a native node's contract. A group tells such a body that it will not run only by destroying it.
/// The group only moves it, but std::function may do that by copying, so a copy takes the duty over.
class NodeContract {
public:
    NodeContract(GraphCore& graph, int64_t argument) noexcept : _graph(&graph), _argument(argument) {}
    NodeContract(const NodeContract& other) noexcept
        : _graph(std::exchange(other._graph, nullptr)), _argument(other._argument) {}
    NodeContract& operator=(const NodeContract&) = delete;

    ~NodeContract() {
        if (_graph != nullptr) _graph->drop(_argument);
    }

    void operator()() const { std::exchange(_graph, nullptr)->runNative(_argument); }

    /// For work that the group refused.
    static void disarm(Work& work) noexcept {
        if (auto* function = std::get_if<std::function<void()>>(&work)) {
            function->target<NodeContract>()->_graph = nullptr;
        }
    }

private:
    mutable GraphCore* _graph;  // kept alive by this contract's token
    int64_t _argument;
};

}  // namespace

Work GraphCore::contractFor(ReadyNode node, bool asScout) noexcept {
    const int64_t argument = node.index | (asScout ? kScoutBit : 0) | (node.onMainThread ? kMainThreadBit : 0);
    if (node.hosted) return HostCall{_options.host, kHostCallKind, argument};
    return std::function<void()>(NodeContract(*this, argument));
}

size_t GraphCore::dispatch(std::span<const ReadyNode> nodes) noexcept {
    size_t scheduled = 0;
    while (scheduled < nodes.size() && !isSuspended()) {
        const auto batch = nodes.subspan(scheduled, std::min(kBatch, nodes.size() - scheduled));
        const size_t accepted = scheduleBatch(batch);
        scheduled += accepted;
        if (accepted < batch.size()) {
            park(nodes.subspan(scheduled), true);
            return scheduled;
        }
    }
    if (scheduled < nodes.size()) park(nodes.subspan(scheduled), false);
    return scheduled;
}

// Gives contracts to the nodes until the group refuses one, and returns how many got one. Each contract is created
// first and scheduled last, so that in between its node can be marked and announced before it can possibly run.
size_t GraphCore::scheduleBatch(std::span<const ReadyNode> batch) noexcept {
    std::array<ContractId, kBatch> contracts;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled as it is used
    size_t created = 0;
    addTokens(batch.size());
    for (; created < batch.size(); ++created) {
        Work work = contractFor(batch[created], false);
        contracts[created] = _group->create(work, batch[created].lane(), GroupCore::State::Allocated);
        if (contracts[created] < 0) {
            NodeContract::disarm(work);
            removeSpareTokens(batch.size() - created);
            break;
        }
    }
    GraphEffects effects;
    {
        Stripe& stripe = myStripe();
        const std::lock_guard lock(stripe.lock);
        for (size_t i = 0; i < created && !isClosed() && !isSuspended(); ++i) {
            GraphNode& node = _nodes[batch[i].index];
            if (node.state != NodeState::Ready) continue;  // a closing group has dropped it already
            node.contract = contracts[i];
            setState(stripe, batch[i].index, NodeState::Scheduled, effects);
        }
    }
    emit(effects);
    Duties duties = 0;
    for (const ContractId contract : std::span(contracts).first(created)) {
        if (isClosed()) {
            _group->release(contract);
        } else {
            _group->schedule(contract, duties);
            _group->attend(std::exchange(duties, 0));
        }
    }
    return created;
}

// The node's token passes from the queue to the contract.
void GraphCore::postScout(ReadyNode node) noexcept {
    Work work = contractFor(node, true);
    if (_group->post(std::move(work), node.lane()) != GroupCore::kClosed) return;
    NodeContract::disarm(work);  // NOLINT(bugprone-use-after-move): a refused post leaves the work alone
    removeSpareTokens(1);
    dropNode(node.index);
    offerDeferred(node.onMainThread);
}

// Only the lane's scout calls this, and it stays the scout until it has named another or emptied the queue.
void GraphCore::offerDeferred(bool onMainThread) noexcept {
    DeferredLane& lane = _deferred[onMainThread ? 1 : 0];
    for (;;) {
        ReadyList taken;
        {
            const WholeLock lock(*this);
            for (; !lane.nodes.empty() && taken.all().size() < kBatch; lane.nodes.pop_front()) {
                removeSpareTokens(1);
                if (isSuspended()) {
                    hold(lane.nodes.front());
                } else {
                    taken.push(lane.nodes.front());
                }
            }
            lane.hasScout = !taken.empty();
            if (taken.empty()) return;
        }
        const auto refused = taken.all().subspan(scheduleBatch(taken.all()));
        if (_group->isClosed()) {
            for (const ReadyNode& node : refused) dropNode(node.index);
        } else if (!refused.empty()) {
            {
                const WholeLock lock(*this);
                if (isClosed()) return;
                lane.nodes.insert(lane.nodes.begin(), refused.begin() + 1, refused.end());
                addTokens(refused.size());
            }
            postScout(refused.front());
            return;
        }
    }
}

}  // namespace EntropyEngine::Core::Concurrency
