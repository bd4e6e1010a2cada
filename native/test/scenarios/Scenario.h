#pragma once

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace EntropyEngine::Core::Scenarios {

using Words = std::vector<std::string>;

/// Joined by spaces; `-` if there are none.
inline std::string joined(const Words& words) {
    std::string text;
    for (const std::string& word : words) text.append(text.empty() ? "" : " ").append(word);
    return words.empty() ? "-" : text;
}

/// A verb and its arguments, which count from 0. A malformed step is a std::runtime_error, which no answer stands for.
struct Step {
    Words words;

    const std::string& verb() const { return word(0); }
    const std::string& arg(size_t index) const { return word(index + 1); }
    int number(size_t index) const { return std::stoi(arg(index)); }

    Words argsFrom(size_t index) const {
        return {words.begin() + static_cast<ptrdiff_t>(std::min(index + 1, words.size())), words.end()};
    }

    [[noreturn]] void malformed(const std::string& fault) const {
        throw std::runtime_error(fault + " in: " + joined(words));
    }

private:
    const std::string& word(size_t index) const {
        if (index >= words.size()) malformed("too few words");
        return words[index];
    }
};

/// The format is that of src/test/resources/parity/FORMAT-core.md.
struct Scenario {
    struct Line {
        int number = 0;
        Step step;
        std::string expected;
    };

    std::filesystem::path file;
    std::string name;
    std::vector<Line> lines;

    bool uses(const std::string& verb) const {
        return std::ranges::any_of(lines, [&](const Line& line) { return line.step.verb() == verb; });
    }
};

inline void readScenarioFile(const std::filesystem::path& file, std::vector<Scenario>& scenarios) {
    std::ifstream in(file);
    int number = 0;
    for (std::string text; std::getline(in, text);) {
        ++number;
        std::istringstream line(text);
        const Words words{std::istream_iterator<std::string>(line), {}};
        if (words.empty() || words[0].starts_with('#')) continue;
        const auto arrow = std::ranges::find(words, "=>");
        if (words.size() == 2 && words[0] == "scenario") {
            scenarios.push_back({file, words[1], {}});
        } else if (arrow != words.end() && !scenarios.empty()) {
            scenarios.back().lines.push_back({number, {{words.begin(), arrow}}, joined({arrow + 1, words.end()})});
        } else {
            throw std::runtime_error(file.string() + ":" + std::to_string(number) +
                                     " is neither a scenario nor a step");
        }
    }
}

inline std::vector<Scenario> readScenarios(const std::filesystem::path& directory) {
    std::vector<Scenario> scenarios;
    for (const auto& entry : std::filesystem::directory_iterator(directory)) {
        if (entry.path().extension() == ".scenario") readScenarioFile(entry.path(), scenarios);
    }
    return scenarios;
}

}  // namespace EntropyEngine::Core::Scenarios
