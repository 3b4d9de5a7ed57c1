// Makes the page for an address that has none.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "cgi/develop/editor/source_files.hpp"
#include "cgi/develop/editor/visit.hpp"

#include <string>
#include <string_view>

namespace heitml::develop::editor {

/// The file that would answer that decoded path. Empty if no page may be made for it.
std::string fileForAddress(const std::string& folder, std::string_view path);
/// The order has `tag`, which is a layout or empty, and `values`.
Revision prepareNewPage(const Visit& visit, const Given& order);

} // namespace heitml::develop::editor
