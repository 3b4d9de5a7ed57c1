// The report of `heitml doctor`. It only looks: no folder or database is made, no migration applied and no mail sent.
// Each fault comes with its cure, and no line holds a password or a secret.
#pragma once

#include "cgi/request/doctor/tolerant_site.hpp"
#include "heitml/response.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace heitml::cgi {

/// Any page's address with just this query asks for the report.
inline constexpr std::string_view doctorQuery = "heitml-doctor";

struct Diagnosis {
    std::string text;
    int faults = 0;
};

Diagnosis examine(const TolerantSite& loaded, const std::string& program);
/// Nothing unless the visitor may see errors.
std::optional<Response> doctorPage(const TolerantSite& loaded, const std::string& program);

} // namespace heitml::cgi
