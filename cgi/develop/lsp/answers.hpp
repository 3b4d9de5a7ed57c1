// What the server says of a document, in the protocol's terms. Offsets count bytes of its text.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "cgi/develop/lsp/workspace.hpp"

#include <cstddef>

namespace heitml::develop::lsp {

/// Also notes in the document which files they depend on.
Json diagnosticsOf(Workspace& workspace, Document& document);
Json symbolsOf(Workspace& workspace, Document& document);
Json completionAt(Workspace& workspace, Document& document, std::size_t offset);
Json hoverAt(Workspace& workspace, Document& document, std::size_t offset);
Json definitionAt(Workspace& workspace, Document& document, std::size_t offset);

} // namespace heitml::develop::lsp
