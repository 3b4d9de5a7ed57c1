// The one exception that reports a fault in a page. Code that knows no source position just calls fail(); the parser or
// the machine above it adds the position and the chain as the exception passes.
#pragma once

#include "heitml/error.hpp"
#include "support/concat.hpp"

#include <exception>
#include <string>

namespace heitml {

class Failure : public std::exception {
public:
    explicit Failure(std::string message, std::string suggestion = {});

    [[nodiscard]] const char* what() const noexcept override { return error.message.c_str(); }
    [[nodiscard]] bool isLocated() const { return !error.location.file.empty(); }

    Error error;
    /// A page cannot catch a limit.
    bool isLimit = false;
    /// No error, but the way out of a trial, which nothing else catches. See services/forms/trial_functions.cpp.
    bool undoesTrial = false;
    /// The HTTP status that answers it, if the page does not catch it.
    int status = 500;
};

[[noreturn]] void fail(std::string message, std::string suggestion = {});
[[noreturn]] void failLimit(std::string message);
/// Fails with `what` and the system's words for errno.
[[noreturn]] void failSystem(std::string_view what);

} // namespace heitml
