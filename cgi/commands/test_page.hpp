// A test runs as a page that defines the steps of testing/prelude.hei, and then includes the test's file.
#pragma once

#include "support/embedded_file.hpp"

#include <span>
#include <string>
#include <string_view>

namespace heitml {

std::span<const EmbeddedFile> testPrelude();

namespace cgi {

/// That page's name in the folder of the tests, where it has no file.
inline constexpr std::string_view testPageName = "(heitml test)";

std::string testPageFor(std::string_view fileName);

} // namespace cgi
} // namespace heitml
