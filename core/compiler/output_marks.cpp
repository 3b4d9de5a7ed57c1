#include "compiler/output_marks.hpp"

#include <string_view>
#include <vector>

namespace heitml {
namespace {

/// Turns the node into a Block of its former self between two calls. An empty name leaves that call out.
void surround(SyntaxTree& tree, const Node& node, std::string_view before, std::string_view after) {
    const auto callOf = [&](std::string_view name) {
        return name.empty() ? tree.make(NodeKind::Block, node.position)
                            : tree.makeNamed(NodeKind::Call, node.position, name);
    };
    // The tree owns its nodes, and hands them out as constant.
    const_cast<Node&>(node) =
        *tree.make(NodeKind::Block, node.position, {callOf(before), tree.arena.make<Node>(node), callOf(after)});
}

} // namespace

void markOutput(SyntaxTree& tree, const Definition& definition) {
    std::vector<const Node*> writers;
    std::vector<const Node*> collected;
    forEachNode(definition.body, [&](const Node& node) {
        if (node.kind == NodeKind::Text || node.kind == NodeKind::Print || node.kind == NodeKind::PrintQuoted ||
            (node.kind == NodeKind::Call && node.text == "<markdown>"))
            writers.push_back(&node);
        else if (node.kind == NodeKind::Collect)
            collected.push_back(&node[1]);
    });
    for (const Node* node : writers)
        surround(tree, *node, "", node->kind == NodeKind::Text ? "<wrote text>" : "<wrote value>");
    for (const Node* content : collected)
        surround(tree, *content, "<begin collecting>", "<end collecting>");
}

} // namespace heitml
