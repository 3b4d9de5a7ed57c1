#include "engine/page_cache.hpp"

#include "engine/definition_cache.hpp"
#include "engine/page_compiler.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr std::size_t largestCache = std::size_t{64} << 20U;

/// Everything other than files that decides what a page compiles to.
std::string settingsOf(const Request& request, const Config& config) {
    std::string settings{static_cast<char>(config.secure), static_cast<char>(config.includeAll),
                         static_cast<char>(config.escaping), static_cast<char>(config.edition),
                         static_cast<char>(request.inspection != nullptr)};
    settings += request.documentRoot;
    for (const std::string& directory : config.include)
        settings.append(1, '\0').append(directory);
    for (const std::string& guard : config.guards)
        settings.append(2, '\0').append(guard);
    return settings;
}

/// A command or an embedding program should leave no files behind.
bool isFromWebServer(const Request& request) {
    return !request.source && std::ranges::any_of(request.variables, [](const auto& variable) {
        return variable.first == "GATEWAY_INTERFACE";
    });
}

} // namespace

bool PageCache::Entry::isCurrent() const {
    return isReusable && std::none_of(plainPaths.begin(), plainPaths.end(), isSymbolicLink) &&
           std::all_of(dependencies.begin(), dependencies.end(),
                       [](const Dependency& dependency) { return FileStamp::of(dependency.path) == dependency.stamp; });
}

CompiledProgram& PageCache::get(const Request& request, const Config& config, const BuiltinLookup& builtins,
                                Budget& budget) {
    std::string settings = settingsOf(request, config);
    if (const auto known = entries_.find(request.page); known != entries_.end()) {
        if (!request.source && known->second.settings == settings && known->second.isCurrent()) {
            known->second.program->reset();
            return *known->second.program;
        }
        size_ -= known->second.size;
        entries_.erase(known);
    }
    if (size_ > largestCache)
        clear();

    Loader loader(config, request.documentRoot);
    const DefinitionCache disk(config, request.page);
    SoundDefinitions sound([&] { return disk.load(); });
    if (isFromWebServer(request))
        loader.soundDefinitions = &sound;
    Entry entry{compilePage(request, loader, compileOptionsFor(request, config, builtins), budget), std::move(settings),
                std::move(loader.dependencies), std::move(loader.plainPaths)};
    if (sound.hasLearned())
        disk.store(sound.entries());
    entry.size = entry.program->tree.arena.size() + entry.program->tree.nodes.size();
    entry.isReusable = !request.source &&
                       std::none_of(entry.dependencies.begin(), entry.dependencies.end(),
                                    [](const Dependency& dependency) { return dependency.stamp.isTooFreshToTrust(); });
    size_ += entry.size;
    return *entries_.emplace(request.page, std::move(entry)).first->second.program;
}

void PageCache::clear() {
    entries_.clear();
    size_ = 0;
}

} // namespace heitml
