// Domains with accents, which name servers and mail servers know only in their ASCII form (IDNA).
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// `müller.example` gives `xn--mller-kva.example`, and an ASCII name stays as it is. Nothing for a name that has no
/// such form. libidn2 is loaded for the first name that needs it.
std::optional<std::string> asciiDomain(std::string_view name);

} // namespace heitml
