// The editor speaks JSON to its script as the language server does to its client.
#pragma once

#include "cgi/develop/lsp/json.hpp"

namespace heitml::editor {

using lsp::Given;
using lsp::Json;

} // namespace heitml::editor
