#pragma once

#include <set>

#include "EventBus.h"
#include "scenarios/World.h"

namespace EntropyEngine::Core::Scenarios {

/// The `b.` verbs.
class BusVerbs {
public:
    explicit BusVerbs(World& world) {
        world.act("b.new", [this](const Step& step) { _buses.try_emplace(step.arg(0)); });
        world.act("b.clear", [this](const Step& step) { named(_buses, step).clear(); });
        world.ask("b.total", [this](const Step& step) {
            const EventBus& bus = named(_buses, step);
            return std::to_string(bus.getTotalSubscriptions()) + " " + answer(bus.hasSubscribers());
        });
        world.ask("b.pub", typed([]<typename Event>(EventBus& bus, const Step& step) {
                      bus.publish(Event{step.arg(2)});
                      return std::string("ok");
                  }));
        world.ask("b.count", typed([]<typename Event>(EventBus& bus, const Step&) {
                      return std::to_string(bus.getSubscriberCount<Event>());
                  }));
        world.ask("b.sub", typed([this, &world]<typename Event>(EventBus& bus, const Step& step) {
                      const std::string& name = step.arg(2);
                      _ids[name] = bus.subscribe<Event>(
                          [&world, name](const Event& event) { world.invoke(name, name + ":" + event.word); });
                      return answer(_issued.emplace(&bus, _ids[name]).second);
                  }));
        world.ask("b.unsub", typed([this]<typename Event>(EventBus& bus, const Step& step) {
                      return answer(bus.unsubscribe<Event>(_ids.contains(step.arg(2)) ? _ids[step.arg(2)] : SIZE_MAX));
                  }));
    }

private:
    template <char Type>
    struct WordEvent {
        std::string word;
    };

    /// A verb whose first two arguments are a bus and an event type.
    template <typename Body>
    std::function<std::string(const Step&)> typed(Body body) {
        return [this, body](const Step& step) {
            EventBus& bus = named(_buses, step);
            if (step.arg(1) == "A") return body.template operator()<WordEvent<'A'>>(bus, step);
            if (step.arg(1) == "B") return body.template operator()<WordEvent<'B'>>(bus, step);
            if (step.arg(1) != "C") step.malformed("unknown event type");
            return body.template operator()<WordEvent<'C'>>(bus, step);
        };
    }

    std::map<std::string, EventBus> _buses;
    std::map<std::string, EventBus::HandlerId> _ids;
    std::set<std::pair<const EventBus*, EventBus::HandlerId>> _issued;
};

}  // namespace EntropyEngine::Core::Scenarios
