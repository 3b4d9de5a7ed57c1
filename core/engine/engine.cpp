#include "heitml/engine.hpp"

#include "engine/catalog.hpp"
#include "engine/page_compiler.hpp"
#include "engine/rendering.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace heitml {
namespace {

void makePathsAbsolute(Request& request) {
    request.page = normalPath(request.page.empty() ? "page.hei" : request.page);
    request.documentRoot = normalPath(request.documentRoot.empty() ? directoryOf(request.page) : request.documentRoot);
}

std::vector<Error> examine(Request request, const Config& config, const BuiltinLookup& builtins,
                           std::optional<Rules> movingTo, std::vector<std::string>* included) {
    makePathsAbsolute(request);
    Loader loader(config, request.documentRoot);
    std::vector<Error> findings = checkPage(request, config, builtins, loader, movingTo);
    for (Dependency& file : loader.dependencies)
        if (included != nullptr && file.stamp.exists() && file.path != request.page)
            included->push_back(std::move(file.path));
    return findings;
}

std::vector<Error> sortedByPlace(std::vector<Error> findings) {
    std::stable_sort(findings.begin(), findings.end(), [](const Error& left, const Error& right) {
        return std::tie(left.location.file, left.location.line, left.location.column) <
               std::tie(right.location.file, right.location.line, right.location.column);
    });
    return findings;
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

void Engine::closeConnections() {
    const ExclusiveUse use(state_->isInUse);
    state_->workspace.kept.clear();
}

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
    return sortedByPlace(examine(request, config, state_->catalog, {}, included));
}

std::vector<Error> Engine::checkForEdition2(const Request& request, const Config& config,
                                            std::vector<std::string>* included) {
    return checkForEdition(2, request, config, included);
}

std::vector<Error> Engine::checkForEdition(int edition, const Request& request, const Config& config,
                                           std::vector<std::string>* included) {
    if (edition < 2 || edition > latestEdition)
        throw std::invalid_argument(concat("a page can move to the editions 2 to ", latestEdition));
    Config moving = config;
    moving.edition = edition;
    std::vector<Error> findings = examine(request, moving, state_->catalog, {}, included);
    moving.edition = std::clamp(config.edition, 1, edition - 1);
    for (Error& change : examine(request, moving, state_->catalog, Rules::ofEdition(edition), included)) {
        const auto isSame = [&](const Error& other) { return !other.isWarning && other.message == change.message; };
        if (!change.isWarning && std::ranges::any_of(findings, isSame))
            continue;
        if (!std::exchange(change.isWarning, true))
            change.message.insert(
                0, concat("the editions cannot be compared, because edition ", moving.edition, " refuses this: "));
        findings.push_back(std::move(change));
    }
    return sortedByPlace(std::move(findings));
}

} // namespace heitml
