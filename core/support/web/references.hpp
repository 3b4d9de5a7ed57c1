// The character references that heitml itself reads: the five of XML, and numeric ones.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace heitml {

/// If `text` starts with a reference, appends its character and gives its length; otherwise gives 0.
std::size_t appendReference(std::string& target, std::string_view text);
std::string decodeReferences(std::string_view text);

} // namespace heitml
