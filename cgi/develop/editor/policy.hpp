// Opens a page's Content-Security-Policy for the editor's script, and for nothing that the page itself loads.
#pragma once

#include <string>
#include <string_view>

namespace heitml::develop::editor {

struct Permit {
    /// The URL of the editor's folder.
    std::string address;
    /// Of the editor's script tag. It serves where `strict-dynamic` makes addresses count for nothing.
    std::string nonce;
};

bool isPolicyHeader(std::string_view name);
std::string openPolicy(std::string_view policies, const Permit& permit);

} // namespace heitml::develop::editor
