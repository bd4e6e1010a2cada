#include "graph/GraphExport.h"

#include <set>

#include "graph/GraphCore.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

std::string_view fillOf(NodeState state) {
    constexpr std::array<std::string_view, kNodeStateCount> kFills{"#ffffff", "#fff3bf", "#ffe066", "#a5d8ff",
                                                                   "#b2f2bb", "#ffa8a8", "#ced4da", "#d0bfff"};
    return kFills[static_cast<size_t>(state)];
}

struct DrawnNode {
    std::string label;
    NodeState state;
    bool onMainThread;
};

/// A copy, so that the graph is not locked while text is escaped.
struct Drawing {
    std::vector<DrawnNode> nodes;
    std::vector<std::pair<uint32_t, uint32_t>> edges;
};

Drawing drawingOf(GraphCore& graph, std::span<const std::string_view> hostNames) {
    Drawing drawing;
    graph.inspectAll([&](std::span<const GraphNode> nodes, const Graph::Detail::GraphTopology& topology) {
        for (uint32_t index = 0; index < nodes.size(); ++index) {
            const GraphNode& node = nodes[index];
            std::string label(index < hostNames.size() ? hostNames[index] : "");
            if (node.body != nullptr) label = node.body->name;
            if (label.empty()) label = "node " + std::to_string(index);
            drawing.nodes.push_back({std::move(label), node.state, node.onMainThread});
            topology.forEachChild(index, [&](uint32_t child) { drawing.edges.emplace_back(index, child); });
        }
    });
    return drawing;
}

bool isControlCharacter(char c) {
    return static_cast<unsigned char>(c) < ' ' || c == '\x7f';
}

// Graphviz reads backslash sequences and HTML entities inside a quoted label.
void appendDotLabel(std::string& text, std::string_view label) {
    for (const char c : label) {
        if (c == '"' || c == '\\') {
            text.append({'\\', c});
        } else if (c == '\n') {
            text += "\\n";
        } else if (c == '&') {
            text += "&amp;";
        } else {
            text += isControlCharacter(c) ? ' ' : c;
        }
    }
}

// Mermaid reads HTML, Markdown, icons and directives inside a quoted label, so all but plain text becomes an entity.
void appendMermaidLabel(std::string& text, std::string_view label) {
    constexpr std::string_view kMeaningful = "!\"#$%&'*+-:;<=>@[\\]^_`{|}~";
    for (const char c : label) {
        if (c == '\n') {
            text += "<br>";
        } else if (kMeaningful.find(c) != std::string_view::npos) {
            text.append("#").append(std::to_string(static_cast<int>(c))).append(";");
        } else {
            text += isControlCharacter(c) ? ' ' : c;
        }
    }
}

void appendEdges(std::string& text, const Drawing& drawing, std::string_view arrow, std::string_view ending) {
    for (const auto& [from, to] : drawing.edges) {
        text.append("    n").append(std::to_string(from)).append(arrow);
        text.append("n").append(std::to_string(to)).append(ending);
    }
}

std::string dotOf(const Drawing& drawing) {
    std::string text = "digraph WorkGraph {\n    node [shape=box, style=filled];\n";
    for (size_t index = 0; index < drawing.nodes.size(); ++index) {
        const DrawnNode& node = drawing.nodes[index];
        text.append("    n").append(std::to_string(index)).append(" [label=\"");
        appendDotLabel(text, node.label);
        text.append("\", fillcolor=\"").append(fillOf(node.state));
        text += node.onMainThread ? "\", peripheries=2];\n" : "\"];\n";
    }
    appendEdges(text, drawing, " -> ", ";\n");
    return text + "}\n";
}

std::string mermaidOf(const Drawing& drawing) {
    std::string text = "flowchart TD\n";
    std::set<NodeState> used;
    for (size_t index = 0; index < drawing.nodes.size(); ++index) {
        const DrawnNode& node = drawing.nodes[index];
        text.append("    n").append(std::to_string(index)).append(node.onMainThread ? "[[\"" : "[\"");
        appendMermaidLabel(text, node.label);
        text.append(node.onMainThread ? "\"]]:::" : "\"]:::").append(nameOf(node.state)).append("\n");
        used.insert(node.state);
    }
    appendEdges(text, drawing, " --> ", "\n");
    for (const NodeState state : used) {
        text.append("    classDef ").append(nameOf(state));
        text.append(" fill:").append(fillOf(state)).append(",color:#000000\n");
    }
    return text;
}

}  // namespace

std::string exportGraph(GraphCore& graph, GraphFormat format, std::span<const std::string_view> hostNames) {
    const Drawing drawing = drawingOf(graph, hostNames);
    return format == GraphFormat::Dot ? dotOf(drawing) : mermaidOf(drawing);
}

}  // namespace EntropyEngine::Core::Concurrency
