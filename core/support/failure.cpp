#include "support/failure.hpp"

#include <cerrno>
#include <system_error>
#include <utility>

namespace heitml {

Failure::Failure(std::string message, std::string suggestion) {
    error.message = std::move(message);
    error.suggestion = std::move(suggestion);
}

void fail(std::string message, std::string suggestion) {
    throw Failure(std::move(message), std::move(suggestion));
}

void failLimit(std::string message) {
    Failure failure(std::move(message));
    failure.isLimit = true;
    throw std::move(failure);
}

void failSystem(std::string_view what) {
    fail(concat(what, ": ", std::generic_category().message(errno)));
}

} // namespace heitml
