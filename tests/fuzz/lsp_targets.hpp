#pragma once

#include <string_view>

namespace heitml::fuzz {

/// The input is what a client sends after `initialize`.
void serveEditor(std::string_view input);
/// The input is a half-typed page, which is asked about at places all over it.
void analysePage(std::string_view input);

} // namespace heitml::fuzz
