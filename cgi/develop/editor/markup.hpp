// A response's HTML as a browser will parse it. The script finds each node's writer by laying this tree over the DOM,
// so the markup itself needs no marks.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "cgi/develop/editor/ownership.hpp"
#include "cgi/develop/editor/policy.hpp"

#include <gumbo.h>

#include <cstddef>
#include <memory_resource>
#include <optional>
#include <string>
#include <string_view>

namespace heitml::develop::editor {

class Markup {
public:
    /// Beyond this, only the start of the HTML is read.
    static constexpr std::size_t largestMapped = std::size_t{4} << 20U;

    explicit Markup(std::string_view html);

    /// An element is [name, id, owner, children]; a text is [its start, [[length in UTF-16, owner], ...]].
    [[nodiscard]] Json skeleton(Ownership& ownership) const;
    /// Of the `<body>` tag, else of `<html>`, else of the doctype. Nothing if none of them is written.
    [[nodiscard]] std::optional<std::size_t> offsetOfBody() const;
    /// With the tag first in the head, and each policy in a `<meta>` opened for it.
    [[nodiscard]] std::string withScript(std::string_view tag, const Permit& permit) const;

private:
    [[nodiscard]] std::size_t offsetOf(const char* byte) const { return static_cast<std::size_t>(byte - html_.data()); }
    [[nodiscard]] Json describe(const GumboNode& node, Ownership& ownership, std::size_t outerOwner,
                                unsigned depth) const;
    [[nodiscard]] Json describeText(const GumboText& text, Ownership& ownership) const;

    std::string_view html_;
    std::size_t start_;
    /// Gumbo's own clean-up recurses, however deep the tree is.
    std::pmr::monotonic_buffer_resource memory_;
    const GumboNode* root_ = nullptr;
};

} // namespace heitml::develop::editor
