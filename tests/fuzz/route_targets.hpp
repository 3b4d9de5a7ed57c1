#pragma once

#include <string_view>

namespace heitml::fuzz {

/// The input is a request's target, in a site that has every kind of route and of private file.
void findRoutes(std::string_view input);

} // namespace heitml::fuzz
