#include "lint/flag_attributes.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

namespace heitml {
namespace {

constexpr std::string_view spacesInTag = " \t\n\f\r";

/// Other elements may be XML's or a script's, which read the value.
bool takesFlags(std::string_view element) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"a",        "audio",  "button", "details", "dialog",  "div",    "fieldset", "form",     "input", "li",   "ol",
         "optgroup", "option", "p",      "script",  "section", "select", "span",     "textarea", "tr",    "video"});
    return std::ranges::any_of(names, [&](std::string_view name) { return equalsIgnoringCase(element, name); });
}

bool isFlagAttribute(std::string_view attribute) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"async", "autofocus", "autoplay", "checked", "controls", "defer", "disabled", "formnovalidate", "hidden",
         "inert", "loop", "multiple", "muted", "novalidate", "open", "readonly", "required", "reversed", "selected"});
    return std::ranges::any_of(names, [&](std::string_view name) { return equalsIgnoringCase(attribute, name); });
}

/// The element whose start tag is open after the text, or nothing. `before` is that of the text in front of it.
std::string_view openElementAfter(std::string_view text, std::string_view before) {
    const std::size_t bracket = text.find_last_of("<>");
    if (bracket == std::string_view::npos)
        return before;
    const std::string_view rest = text[bracket] == '<' ? text.substr(bracket + 1) : "";
    return rest.substr(0, rest.find_first_of(spacesInTag));
}

/// The attribute whose value starts right after the text, or nothing.
std::string_view attributeStartedBy(std::string_view text) {
    if (text.ends_with('"') || text.ends_with('\''))
        text.remove_suffix(1);
    if (!text.ends_with('='))
        return {};
    text.remove_suffix(1);
    const std::size_t space = text.find_last_of(spacesInTag);
    return space == std::string_view::npos ? "" : text.substr(space + 1);
}

} // namespace

void findPrintedFlags(Report& report, const Definition& definition) {
    std::string_view element;
    std::string_view attribute;
    forEachNode(definition.body, [&](const Node& node) {
        if ((node.kind == NodeKind::Print || node.kind == NodeKind::PrintQuoted) && isFlagAttribute(attribute) &&
            takesFlags(element))
            report.warn(Check::FlagAttribute, node.position,
                        concat("in HTML, ", quote(attribute), " is on whatever its value, even false"),
                        concat("write <? {", attribute, ": condition} \"P\"> in its place"));
        attribute = {};
        if (node.kind == NodeKind::Text) {
            element = openElementAfter(node.text, element);
            attribute = attributeStartedBy(node.text);
        }
    });
}

} // namespace heitml
