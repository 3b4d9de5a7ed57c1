#include "heitml/engine.hpp"

#include "engine/catalog.hpp"
#include "engine/rendering.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>

namespace heitml {
namespace {

void makePathsAbsolute(Request& request) {
    request.page = normalPath(request.page.empty() ? "page.hei" : request.page);
    request.documentRoot = normalPath(request.documentRoot.empty() ? directoryOf(request.page) : request.documentRoot);
}

/// Keeps a callback out of the engine that runs it, whose stack and cached pages are in use.
class ExclusiveUse {
public:
    explicit ExclusiveUse(bool& isInUse) : isInUse_(isInUse) {
        if (std::exchange(isInUse, true))
            throw std::logic_error("a callback cannot use the engine that called it");
    }
    ExclusiveUse(const ExclusiveUse&) = delete;
    ExclusiveUse& operator=(const ExclusiveUse&) = delete;
    ~ExclusiveUse() { isInUse_ = false; }

private:
    bool& isInUse_;
};

} // namespace

struct Engine::State {
    Catalog catalog;
    Workspace workspace;
    bool isInUse = false;
};

Engine::Engine() : state_(std::make_unique<State>()) {}
Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

void Engine::define(std::string name, std::string parameters, Callback callback) {
    const ExclusiveUse use(state_->isInUse);
    auto function = std::make_unique<EmbeddedFunction>(std::move(name), std::move(parameters), std::move(callback));
    // Compiled pages have resolved every name, and point at the function that this one may replace.
    state_->workspace.pages.clear();
    state_->catalog.add(std::move(function));
}

Response Engine::render(Request request, const Config& config) {
    const ExclusiveUse use(state_->isInUse);
    makePathsAbsolute(request);
    return renderPage(request, config, state_->catalog, state_->workspace);
}

std::vector<Error> Engine::check(const Request& request, const Config& config, std::vector<std::string>* included) {
    Request absolute = request;
    makePathsAbsolute(absolute);
    Budget budget(config.maxTime, config.maxMemory);
    Loader loader(config, absolute.documentRoot);
    std::vector<Error> findings;
    try {
        const CompileOptions options{&state_->catalog, absolute.documentRoot,
                                     config.escaping == Config::Escaping::Classic, true,
                                     editionNumbered(config.edition)};
        findings = std::move(compilePage(absolute, loader, options, budget)->tree.warnings);
        std::stable_sort(findings.begin(), findings.end(), [](const Error& left, const Error& right) {
            return std::tie(left.location.file, left.location.line, left.location.column) <
                   std::tie(right.location.file, right.location.line, right.location.column);
        });
    } catch (Failure& failure) {
        if (!failure.isLocated())
            failure.error.location.file = absolute.page;
        findings.push_back(std::move(failure.error));
    }
    for (Dependency& file : loader.dependencies)
        if (included != nullptr && file.stamp.exists() && file.path != absolute.page)
            included->push_back(std::move(file.path));
    return findings;
}

} // namespace heitml
