// A test runs as a page that defines the steps of testing/prelude.hei, and then includes the test's file.
#pragma once

#include "heitml/engine.hpp"
#include "support/embedded_file.hpp"

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

std::span<const EmbeddedFile> testPrelude();

namespace cgi {

/// That page's name in the folder of the tests, where it has no file.
inline constexpr std::string_view testPageName = "(heitml test)";

std::string testPageFor(std::string_view fileName);
/// Turns a request for a test's file into one for its page.
void wrapInTestPage(Request& request);

/// Defines the one function that the prelude needs. It gets the step's name, and a list of arguments or null.
void defineTestStep(Engine& engine, Engine::Callback step);
/// The tags in a test's file that are sent as text, and are named nearly as a step is. The request is for its page.
std::vector<Error> findMisspeltSteps(Engine& engine, Request request, const Config& config, const std::string& file);
/// The page and its function are nothing that the test's author knows, so only the test's own call is named.
Error seenFromTest(Error error, const std::string& testPage);

} // namespace cgi
} // namespace heitml
