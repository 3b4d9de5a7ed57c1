// The names that the library of release 1.0 had. In editions 1 and 2, those replace a page's earlier definition, as
// they always did. Every other name of the library gives way to the page. These lists never change.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace heitml {

/// The files that release 1.0 would have read for a page's includes so far.
class ReleasedFiles {
public:
    /// Notes an include of a library file, and gives the top-level names that release 1.0 defined at that point.
    std::vector<std::string_view> include(std::string_view file);
    [[nodiscard]] bool define(std::string_view name) const;

private:
    std::uint16_t bits_ = 0;
};

/// The file that had this top-level name, or nothing.
std::string_view releasedFileOf(std::string_view name);
/// The include to propose to a page that lacks the name, which that file of the library defines.
std::string_view includeFor(std::string_view name, std::string_view definingFile);
bool isReleasedMethod(std::string_view name);

} // namespace heitml
