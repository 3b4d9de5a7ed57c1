// Finds the files of a site that may include a given one. It reads them as plain text, so the parser has to confirm
// each.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::lsp {

/// Without their folders.
std::vector<std::string> namesIncludedBy(std::string_view text);
/// Those that may do so through other files come first. It looks at no more than 20,000 entries of the site's folders.
std::vector<std::string> findIncluders(const std::string& file, const std::string& root,
                                       const std::function<const std::string*(const std::string&)>& unsavedText);

} // namespace heitml::develop::lsp
