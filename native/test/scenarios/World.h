#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "scenarios/Scenario.h"

namespace EntropyEngine::Core::Scenarios {

inline std::string answer(bool value) {
    return value ? "true" : "false";
}

/// What a callback throws when its script says `throw`.
struct ScriptFailure : std::exception {};

/// One scenario's log and scripts, and the verbs without a prefix. Steps may come from any thread.
class World {
public:
    World() {
        act("on", [this](const Step& step) { setScript(step.arg(0), step.argsFrom(1)); });
        act("sleep", [](const Step& step) { std::this_thread::sleep_for(std::chrono::milliseconds(step.number(0))); });
        ask("log", [this](const Step&) { return joined(takeLog()); });
        ask("count", [this](const Step&) { return std::to_string(takeLog().size()); });
        ask("await", [this](const Step& step) { return awaitLog(std::stoul(step.arg(0))) ? "ok" : "timeout"; });
        ask("thread", [main = std::this_thread::get_id()](const Step&) {
            return std::this_thread::get_id() == main ? "main" : "worker";
        });
    }

    /// These define a verb that has an answer, and one whose answer is `ok`. Call them before the first step.
    void ask(const std::string& verb, std::function<std::string(const Step&)> body) { _verbs[verb] = std::move(body); }
    void act(const std::string& verb, std::function<void(const Step&)> body) {
        ask(verb, [body = std::move(body)](const Step& step) {
            body(step);
            return "ok";
        });
    }

    /// `call` counts the calls of the script that the step is part of.
    std::string evaluate(const Step& step, int call = 0) {
        if (step.verb() == "throw") throw ScriptFailure();
        if (step.verb() == "upto") return call <= step.number(0) ? evaluate({step.argsFrom(1)}, call) : "ok";
        if (step.verb() == "from") return call >= step.number(0) ? evaluate({step.argsFrom(1)}, call) : "ok";
        if (step.verb() == "note") {
            std::string entry = evaluate({step.argsFrom(0)}, call);
            std::ranges::replace(entry, ' ', ',');
            append(entry);
            return "ok";
        }
        const auto verb = _verbs.find(step.verb());
        if (verb == _verbs.end()) step.malformed("unknown verb");
        try {
            return verb->second(step);
        } catch (const std::invalid_argument&) {
            return "error:argument";
        } catch (const std::logic_error&) {
            return "error:state";
        } catch (const ScriptFailure&) {
            return "error:thrown";
        }
    }

    /// A callback's body: logs `entry` and runs the script of `name`.
    void invoke(const std::string& name, const std::string& entry) {
        std::unique_lock lock(_mutex);
        const int call = ++_calls[name];
        const std::vector<Step> script = _scripts[name];
        lock.unlock();
        append(entry);
        try {
            for (const Step& step : script) evaluate(step, call);
        } catch (const std::runtime_error& error) {
            ADD_FAILURE() << "the script of " << name << ": " << error.what();
        }
    }
    void invoke(const std::string& name) { invoke(name, name); }

private:
    void setScript(const std::string& name, const Words& words) {
        std::vector<Step> script(1);
        for (const std::string& word : words) {
            word == ";" ? static_cast<void>(script.emplace_back()) : script.back().words.push_back(word);
        }
        std::erase_if(script, [](const Step& step) { return step.words.empty(); });
        const std::lock_guard lock(_mutex);
        _scripts[name] = std::move(script);
    }

    void append(const std::string& entry) {
        const std::lock_guard lock(_mutex);
        _log.push_back(entry);
        _logged.notify_all();
    }

    Words takeLog() {
        const std::lock_guard lock(_mutex);
        return std::exchange(_log, {});
    }

    bool awaitLog(size_t entries) {
        std::unique_lock lock(_mutex);
        return _logged.wait_for(lock, std::chrono::seconds(60), [&] { return _log.size() >= entries; });
    }

    std::map<std::string, std::function<std::string(const Step&)>> _verbs;
    std::mutex _mutex;  // guards the rest
    std::condition_variable _logged;
    std::map<std::string, std::vector<Step>> _scripts;
    std::map<std::string, int> _calls;
    Words _log;
};

/// The thing that a step's argument names, which an earlier step must have made.
template <typename Thing>
Thing& named(std::map<std::string, Thing>& things, const Step& step, size_t index = 0) {
    const auto found = things.find(step.arg(index));
    if (found == things.end()) step.malformed("unknown name");
    return found->second;
}

}  // namespace EntropyEngine::Core::Scenarios
