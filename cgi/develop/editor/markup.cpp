#include "cgi/develop/editor/markup.hpp"

#include "cgi/develop/common/html_tree.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <vector>

namespace heitml::develop::editor {
namespace {

/// Browsers nest no deeper.
constexpr unsigned deepestElement = 512;
/// Enough to tell a text from its neighbours. The script's `sampleSize` is the same.
constexpr std::size_t sampleSize = 24;

std::string nameOf(const GumboElement& element) {
    if (element.tag != GUMBO_TAG_UNKNOWN || element.original_tag.length < 2)
        return gumbo_normalized_tagname(element.tag);
    const std::string_view tag(element.original_tag.data + 1, element.original_tag.length - 1);
    return lowerCase(tag.substr(0, tag.find_first_of(" \t\f\r\n/>")));
}

/// As the DOM counts it, for nearly all text: a reference or a CRLF is one unit.
std::size_t lengthInDom(std::string_view markup) {
    constexpr std::size_t longestReference = 32;
    std::size_t length = 0;
    for (std::size_t offset = 0; offset < markup.size();) {
        const std::string_view rest = markup.substr(offset, longestReference);
        std::size_t size = rest.starts_with("\r\n") ? 2 : decodeCharacter(markup, offset).size;
        length += size == 4 ? 2 : 1;
        if (const std::size_t end = rest.find_first_of("; \t\r\n&", 1);
            rest[0] == '&' && end < rest.size() && rest[end] == ';')
            size = end + 1;
        offset += size;
    }
    return length;
}

} // namespace

Markup::Markup(std::string_view html) : html_(html), start_(html.starts_with("\xEF\xBB\xBF") ? 3 : 0) {
    constexpr std::size_t enoughForHead = std::size_t{256} << 10U;
    GumboOptions options = kGumboDefaultOptions;
    options.max_errors = 0;
    options.userdata = &memory_;
    options.allocator = [](void* memory, std::size_t size) {
        return static_cast<std::pmr::monotonic_buffer_resource*>(memory)->allocate(size);
    };
    options.deallocator = [](void* /*memory*/, void* /*block*/) {};
    const std::string_view read = html.substr(start_, html.size() > largestMapped ? enoughForHead : html.size());
    root_ = gumbo_parse_with_options(&options, read.empty() ? "" : read.data(), read.size())->root;
}

Json Markup::skeleton(Ownership& ownership) const {
    return html_.size() > largestMapped ? Json() : describe(*root_, ownership, 0, 0);
}

Json Markup::describe(const GumboNode& node, Ownership& ownership, std::size_t outerOwner, unsigned depth) const {
    const GumboElement& element = node.v.element;
    // An element such as `tbody` may have no tag.
    const bool isWritten = element.original_tag.length > 0;
    const std::size_t owner = isWritten ? ownership.ownerAt(start_ + element.start_pos.offset) : outerOwner;
    std::vector<Json> children;
    for (const GumboNode* child : childrenOf(node)) {
        if (child->type == GUMBO_NODE_TEXT)
            children.push_back(describeText(child->v.text, ownership));
        else if ((child->type == GUMBO_NODE_ELEMENT || child->type == GUMBO_NODE_TEMPLATE) && depth < deepestElement)
            children.push_back(describe(*child, ownership, owner, depth + 1));
    }
    const GumboAttribute* const id = gumbo_get_attribute(&element.attributes, "id");
    return std::vector<Json>{nameOf(element), id != nullptr ? id->value : "", owner, children};
}

Json Markup::describeText(const GumboText& text, Ownership& ownership) const {
    std::vector<Json> parts;
    const std::size_t end = std::min(offsetOf(text.original_text.data) + text.original_text.length, html_.size());
    for (std::size_t start = offsetOf(text.original_text.data); start < end;) {
        const std::string_view part = html_.substr(start, std::min(ownership.pieceEndAfter(start), end) - start);
        const std::size_t indentation = std::min(part.find_first_not_of(" \t\f\r\n"), part.size() - 1);
        parts.emplace_back(std::vector<Json>{lengthInDom(part), ownership.ownerAt(start + indentation)});
        start += part.size();
    }
    const std::string_view words = trimSpace(text.text);
    return std::vector<Json>{words.substr(0, skipCharacters(words, 0, sampleSize)), parts};
}

std::optional<std::size_t> Markup::offsetOfBody() const {
    for (const GumboNode* node : childrenOf(*root_))
        if (node->type == GUMBO_NODE_ELEMENT && node->v.element.tag == GUMBO_TAG_BODY &&
            node->v.element.original_tag.length > 0)
            return start_ + node->v.element.start_pos.offset;
    if (root_->v.element.original_tag.length > 0)
        return start_ + root_->v.element.start_pos.offset;
    const std::size_t first = std::min(html_.find_first_not_of(" \t\f\r\n", start_), html_.size());
    return startsWithIgnoringCase(html_.substr(first), "<!doctype") ? std::optional(first) : std::nullopt;
}

std::string Markup::withScript(std::string_view tag, const Permit& permit) const {
    const GumboNode& head = **std::ranges::find_if(childrenOf(*root_), [](const GumboNode* node) {
        return node->type == GUMBO_NODE_ELEMENT && node->v.element.tag == GUMBO_TAG_HEAD;
    });
    // Without a tag, the head starts at the first thing that needs one.
    std::size_t done =
        std::min(start_ + head.v.element.start_pos.offset + head.v.element.original_tag.length, html_.size());
    std::string html = concat(html_.substr(0, done), tag);
    for (const GumboNode* node : childrenOf(head)) {
        if (node->type != GUMBO_NODE_ELEMENT || node->v.element.tag != GUMBO_TAG_META)
            continue;
        const GumboAttribute* const name = gumbo_get_attribute(&node->v.element.attributes, "http-equiv");
        const GumboAttribute* const content = gumbo_get_attribute(&node->v.element.attributes, "content");
        if (name == nullptr || content == nullptr || !isPolicyHeader(name->value) || *content->value == '\0')
            continue;
        const std::size_t start = offsetOf(content->original_value.data);
        html += html_.substr(done, start - done);
        html += '"';
        for (const char character : openPolicy(content->value, permit))
            html += character == '"' || character == '&' ? concat("&#", int{character}, ';') : concat(character);
        html += '"';
        done = start + content->original_value.length;
    }
    return html.append(html_.substr(done));
}

} // namespace heitml::develop::editor
