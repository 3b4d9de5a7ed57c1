#include "cgi/develop/test/document.hpp"

#include "cgi/develop/common/html_tree.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

namespace heitml::develop::testing {
namespace {

bool isText(const GumboNode& node) {
    return node.type == GUMBO_NODE_TEXT || node.type == GUMBO_NODE_WHITESPACE;
}

bool isInline(const Element& element) {
    constexpr std::array tags{GUMBO_TAG_A,      GUMBO_TAG_ABBR,  GUMBO_TAG_B,    GUMBO_TAG_CODE,
                              GUMBO_TAG_EM,     GUMBO_TAG_I,     GUMBO_TAG_MARK, GUMBO_TAG_Q,
                              GUMBO_TAG_S,      GUMBO_TAG_SMALL, GUMBO_TAG_SPAN, GUMBO_TAG_SUB,
                              GUMBO_TAG_STRONG, GUMBO_TAG_SUP,   GUMBO_TAG_TIME, GUMBO_TAG_U};
    return std::ranges::any_of(tags, [&](GumboTag tag) { return element.is(tag); });
}

void addText(const GumboNode& node, std::string& text) {
    const auto add = [&](char character) {
        if (!isSpace(character))
            text += character;
        else if (!text.ends_with(' '))
            text += ' ';
    };
    if (isText(node))
        std::ranges::for_each(std::string_view(node.v.text.text), add);
    if (node.type != GUMBO_NODE_ELEMENT)
        return;
    const Element element(node);
    if (element.is(GUMBO_TAG_HEAD) || element.is(GUMBO_TAG_SCRIPT) || element.is(GUMBO_TAG_STYLE) ||
        element.has("hidden"))
        return;
    const bool standsApart = !isInline(element);
    if (standsApart)
        add(' ');
    for (const GumboNode* child : childrenOf(node))
        addText(*child, text);
    if (standsApart)
        add(' ');
}

void addDescendants(const GumboNode& node, std::vector<Element>& elements) {
    for (const GumboNode* child : childrenOf(node)) {
        if (child->type == GUMBO_NODE_ELEMENT) {
            elements.emplace_back(*child);
            addDescendants(*child, elements);
        }
    }
}

/// The walks above and Gumbo's own clean-up recurse.
GumboOutput* parseWithinDepth(const std::string& html) {
    constexpr std::size_t deepestNesting = 5000;
    GumboOptions options = kGumboDefaultOptions;
    options.max_errors = 0;
    GumboOutput* const parsed = gumbo_parse_with_options(&options, html.data(), html.size());
    std::vector<const GumboNode*> level{parsed->root};
    for (std::size_t depth = 0; !level.empty(); ++depth) {
        if (depth > deepestNesting)
            fail(concat("the page's elements are nested deeper than the limit of ", deepestNesting, " levels"));
        for (const GumboNode* node : std::exchange(level, {}))
            level.insert(level.end(), childrenOf(*node).begin(), childrenOf(*node).end());
    }
    return parsed;
}

} // namespace

std::optional<std::string> Element::attribute(const char* name) const {
    const GumboAttribute* const found = gumbo_get_attribute(&node_->v.element.attributes, name);
    return found != nullptr ? std::optional<std::string>(found->value) : std::nullopt;
}

std::optional<Element> Element::enclosing(GumboTag tag) const {
    for (const GumboNode* node = node_->parent; node->type == GUMBO_NODE_ELEMENT; node = node->parent)
        if (Element(*node).is(tag))
            return Element(*node);
    return std::nullopt;
}

std::vector<Element> Element::descendants() const {
    std::vector<Element> elements;
    addDescendants(*node_, elements);
    return elements;
}

std::string Element::text() const {
    std::string text;
    addText(*node_, text);
    return std::string(trimSpace(text));
}

std::string Element::rawText() const {
    std::string text;
    for (const GumboNode* child : childrenOf(*node_))
        text += isText(*child) ? child->v.text.text : "";
    return text;
}

Document::Document(std::string html)
    : html_(std::move(html)), parsed_(parseWithinDepth(html_), [](GumboOutput* parsed) {
          gumbo_destroy_output(&kGumboDefaultOptions, parsed);
      }) {}

std::string Document::linkTarget(std::string_view label) const {
    std::vector<std::string> labels;
    for (const Element& element : root().descendants()) {
        const std::optional<std::string> target = element.attribute("href");
        if (element.is(GUMBO_TAG_A) && target &&
            (sameName(labels.emplace_back(element.text()), label) || element.attribute("aria-label") == label))
            return *target;
    }
    failMissing("link", label, labels);
}

void failMissing(std::string_view what, std::string_view wanted, std::vector<std::string> present) {
    constexpr std::size_t mostNames = 30;
    present.erase(std::unique(present.begin(), present.end()), present.end());
    std::string names;
    for (const std::string& name : std::span(present).first(std::min(present.size(), mostNames)))
        names += concat(names.empty() ? "" : ", ", quote(name));
    fail(concat("there is no ", what, " ", quote(wanted), "; the page has ", names.empty() ? "none" : names,
                present.size() > mostNames ? " and more" : ""));
}

} // namespace heitml::develop::testing
