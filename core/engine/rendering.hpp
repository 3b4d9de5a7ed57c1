// One request from start to end.
#pragma once

#include "engine/page_cache.hpp"
#include "runtime/frame.hpp"
#include "services/services.hpp"

namespace heitml {

/// What an engine keeps from one request to the next.
struct Workspace {
    Stack stack;
    PageCache pages;
    PartSet<Part> kept;
};

/// The request's paths are absolute.
Response renderPage(Request& request, const Config& config, const BuiltinLookup& builtins, Workspace& workspace);

} // namespace heitml
