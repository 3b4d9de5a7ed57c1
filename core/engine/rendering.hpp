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

/// What takes the visitor's place when the engine itself runs a page, as it does for a job.
class Errand {
public:
    virtual ~Errand() = default;

    /// Before the page's code. Gives `ff`.
    virtual Value start(Services& services) = 0;
    /// After it has ended normally, and before the commit.
    virtual void finish(Services& services) = 0;
};

/// The request's paths are absolute.
Response renderPage(Request& request, const Config& config, const BuiltinLookup& builtins, Workspace& workspace,
                    Errand* errand = nullptr);

} // namespace heitml
