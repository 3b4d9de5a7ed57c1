// The CGI variables of one request.
#pragma once

#include "heitml/request.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

/// Does not own the text that it was given.
class Variables {
public:
    /// From a list of `NAME=VALUE` that ends with null.
    explicit Variables(const char* const* list);
    explicit Variables(const Request::Pairs& pairs) : pairs_(pairs.begin(), pairs.end()) {}

    /// Of two with one name, the first counts.
    [[nodiscard]] std::optional<std::string_view> find(std::string_view name) const;
    /// Empty when it is not set.
    [[nodiscard]] std::string_view operator[](std::string_view name) const { return find(name).value_or(""); }
    /// Those that describe the request. The rest of an environment may hold secrets, and is not for pages.
    [[nodiscard]] Request::Pairs forPage() const;

private:
    std::vector<std::pair<std::string_view, std::string_view>> pairs_;
};

/// Adds an HTTP header as its variable, or joins it to an earlier one of that name. It leaves out those that frame the
/// body, and those with a name that could pass for another's.
void addHeaderVariable(Request::Pairs& variables, std::string_view header, std::string_view value);

} // namespace heitml::cgi
