// The headers of an HTTP message, in their order. Their names ignore case.
#pragma once

#include "support/ascii.hpp"

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace heitml {

using HttpHeaders = std::vector<std::pair<std::string, std::string>>;

/// The value of the first with that name, or null.
inline const std::string* findHeader(const HttpHeaders& headers, std::string_view name) {
    for (const auto& [candidate, value] : headers)
        if (equalsIgnoringCase(candidate, name))
            return &value;
    return nullptr;
}

/// Empty when there is none.
inline std::string_view headerIn(const HttpHeaders& headers, std::string_view name) {
    const std::string* const value = findHeader(headers, name);
    return value != nullptr ? std::string_view(*value) : std::string_view();
}

/// Adds it, unless there is one with that name.
inline void addDefaultHeader(HttpHeaders& headers, std::string_view name, std::string_view value) {
    if (findHeader(headers, name) == nullptr)
        headers.emplace_back(name, value);
}

inline void removeHeader(HttpHeaders& headers, std::string_view name) {
    std::erase_if(headers, [&](const auto& header) { return equalsIgnoringCase(header.first, name); });
}

} // namespace heitml
