// A page as a browser would read it: its text, its links and its forms. Gumbo parses it by the HTML standard.
#pragma once

#include <gumbo.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::testing {

class Element {
public:
    explicit Element(const GumboNode& node) : node_(&node) {}

    [[nodiscard]] bool is(GumboTag tag) const { return node_->v.element.tag == tag; }
    [[nodiscard]] std::optional<std::string> attribute(const char* name) const;
    [[nodiscard]] bool has(const char* name) const { return attribute(name).has_value(); }
    /// The nearest element of that kind that it stands in.
    [[nodiscard]] std::optional<Element> enclosing(GumboTag tag) const;
    /// In the order of the document.
    [[nodiscard]] std::vector<Element> descendants() const;
    /// What a reader sees, with single blanks between the words. Scripts, styles and hidden elements are left out.
    [[nodiscard]] std::string text() const;
    /// The content of a `textarea`.
    [[nodiscard]] std::string rawText() const;

    bool operator==(const Element&) const = default;

private:
    const GumboNode* node_;
};

class Document {
public:
    explicit Document(std::string html);
    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;

    [[nodiscard]] Element root() const { return Element(*parsed_->root); }
    /// The address of the first link with that text. Fails, naming the links that there are, when there is none.
    [[nodiscard]] std::string linkTarget(std::string_view label) const;

private:
    std::string html_;
    std::unique_ptr<GumboOutput, void (*)(GumboOutput*)> parsed_;
};

/// "there is no `what` 'wanted'", with the names that there are.
[[noreturn]] void failMissing(std::string_view what, std::string_view wanted, std::vector<std::string> present);

} // namespace heitml::develop::testing
