// Runs on the C++ API the scenarios that ParityTest and TwinScenariosTest run on the Java one.
#include <gtest/gtest.h>

#include "logging/CapturedLog.h"
#include "scenarios/ApplicationVerbs.h"
#include "scenarios/BusVerbs.h"
#include "scenarios/WorkerVerbs.h"

namespace EntropyEngine::Core::Scenarios {
namespace {

std::vector<Scenario> scenariosIn(const char* folder) {
    return readScenarios(std::filesystem::path(ENTROPY_TEST_RESOURCES) / folder);
}

void check(const Scenario& scenario) {
    const Testing::CapturedLog reportsOfScriptFailures;
    World world;
    BusVerbs buses(world);
    RegistryVerbs registries(world);
    ApplicationVerbs application(world, registries);
    WorkerVerbs workers(world);  // last, so that its threads end first
    for (const Scenario::Line& line : scenario.lines) {
        ASSERT_EQ(world.evaluate(line.step), line.expected) << scenario.file.string() << ":" << line.number << " ("
                                                            << scenario.name << "): " << joined(line.step.words);
    }
}

TEST(Scenarios, RecordedOnesOfBusesAndRegistries) {
    std::vector<Scenario> scenarios = scenariosIn("parity");
    std::erase_if(scenarios, [](const Scenario& each) { return !each.uses("b.new") && !each.uses("r.new"); });
    EXPECT_EQ(scenarios.size(), 29U);
    for (const Scenario& scenario : scenarios) check(scenario);
}

TEST(Scenarios, OurOwnForLogicThatBothLanguagesHave) {
    const std::vector<Scenario> scenarios = scenariosIn("twins");
    EXPECT_FALSE(scenarios.empty());
    for (const Scenario& scenario : scenarios) check(scenario);
}

}  // namespace
}  // namespace EntropyEngine::Core::Scenarios
