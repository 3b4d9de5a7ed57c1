#include "heitml/engine.hpp"

#include "engine/catalog.hpp"
#include "engine/rendering.hpp"

namespace heitml {
namespace {

void makePathsAbsolute(Request& request) {
    request.page = normalPath(request.page.empty() ? "page.hei" : request.page);
    request.documentRoot = normalPath(request.documentRoot.empty() ? directoryOf(request.page) : request.documentRoot);
}

} // namespace

struct Engine::State {
    Catalog catalog;
    Workspace workspace;
};

Engine::Engine() : state_(std::make_unique<State>()) {}
Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

Response Engine::render(Request request, const Config& config) {
    makePathsAbsolute(request);
    return renderPage(request, config, state_->catalog, state_->workspace);
}

std::vector<Error> Engine::check(const Request& request, const Config& config) {
    Request absolute = request;
    makePathsAbsolute(absolute);
    Budget budget(config.maxTime, config.maxMemory);
    Loader loader(config, absolute.documentRoot);
    try {
        const CompileOptions options{&state_->catalog, absolute.documentRoot,
                                     config.escaping == Config::Escaping::Classic, true};
        return compilePage(absolute, loader, options, budget)->tree.warnings;
    } catch (Failure& failure) {
        if (!failure.isLocated())
            failure.error.location.file = absolute.page;
        return {std::move(failure.error)};
    }
}

} // namespace heitml
