#include "lint/string_references.hpp"

#include "lint/calls.hpp"
#include "support/concat.hpp"
#include "support/web/references.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {
namespace {

/// A reference to one of the characters that HTML escapes.
struct WrittenReference {
    std::string_view written;
    std::string character;
};

/// The first such reference in the source of a string constant. "&amp;lt;" is the way to write the text of one, so
/// "&amp;" counts only at the end.
std::optional<WrittenReference> referenceIn(const SyntaxTree& tree, const Node* node) {
    if (node == nullptr || node->kind != NodeKind::String)
        return {};
    const SourceFile& file = tree.sources.fileAt(node->position);
    const std::string_view source = file.text.substr(node->position - file.base);
    if (!source.starts_with('"') && !source.starts_with('\''))
        return {};
    for (std::size_t at = 1; at < source.size() && source[at] != source[0]; at += source[at] == '\\' ? 2U : 1U) {
        std::string character;
        const std::size_t size = source[at] == '&' ? appendReference(character, source.substr(at)) : 0;
        if (character.find_first_of("<>\"'") != std::string::npos ||
            (character == "&" && source.substr(at + size).starts_with(source[0])))
            return WrittenReference{source.substr(at, size), character};
    }
    return {};
}

/// The arguments of `replace` or `regexreplace`. For any other node they are null.
struct Replacement {
    explicit Replacement(const Node& node) : isRegex(isCallOf(node, "regexreplace")) {
        if (!isRegex && !isCallOf(node, "replace"))
            return;
        subject = argumentOf(node, isRegex ? 1 : 0, "s");
        before = argumentOf(node, isRegex ? 0 : 1, isRegex ? "regex" : "old");
        after = argumentOf(node, 2, isRegex ? "replacement" : "new");
    }

    /// A pattern such as "[<]" or "<+" may match just the character that it is replaced with.
    [[nodiscard]] bool changesNothing() const {
        if (before == nullptr || after == nullptr || before->kind != NodeKind::String ||
            after->kind != NodeKind::String)
            return false;
        return before->text == after->text ||
               (isRegex && after->text.size() == 1 && before->text.find(after->text) != std::string_view::npos);
    }

    bool isRegex;
    const Node* subject = nullptr;
    const Node* before = nullptr;
    const Node* after = nullptr;
};

/// Whether the value comes from `string(…, "H")`. `holdsEscaped` says so of each variable.
bool isEscaped(const Node* value, const std::vector<bool>& holdsEscaped) {
    while (value != nullptr && value->kind != NodeKind::Variable && !isCallOf(*value, "string"))
        value = Replacement(*value).subject;
    if (value == nullptr)
        return false;
    if (value->kind == NodeKind::Variable)
        return holdsEscaped[value->slot];
    const Node* const format = argumentOf(*value, 1, "format");
    return format != nullptr && format->kind == NodeKind::String && (format->text == "H" || format->text == "T");
}

bool warnOfReferenceIn(Report& report, const Node* constant, std::string_view consequence) {
    const auto reference = referenceIn(report.tree, constant);
    if (reference)
        report.warn(
            Check::StringReference, constant->position,
            concat("in a string, ", reference->written, " is the character ", reference->character, consequence),
            concat("write &amp;", reference->written.substr(1),
                   R"( for the reference itself; string(text, "H") escapes text for HTML)"));
    return reference.has_value();
}

} // namespace

/// Follows variables in the order of the text, which is right for all but loops and branches.
void findMisreadReferences(Report& report, const Definition& definition) {
    constexpr std::string_view inVain = ", so this replaces it with itself";
    std::vector<bool> holdsEscaped(definition.variables.size());
    forEachNode(definition.body, [&](const Node& node) {
        const Replacement replacement(node);
        if (node.kind == NodeKind::Assign && node[0].kind == NodeKind::Variable) {
            holdsEscaped[node[0].slot] = isEscaped(&node[1], holdsEscaped);
        } else if (node.kind == NodeKind::Record) {
            for (const Node* const field : node.children())
                if (field->text == (*field)[0].text)
                    warnOfReferenceIn(report, &(*field)[0], ", so this field maps it to itself");
        } else if (replacement.changesNothing()) {
            if (!warnOfReferenceIn(report, replacement.after, inVain))
                warnOfReferenceIn(report, replacement.before, inVain);
        } else if (isEscaped(replacement.subject, holdsEscaped)) {
            warnOfReferenceIn(report, replacement.before, ", which escaping has turned into the reference");
        }
    });
}

} // namespace heitml
