#include "engine/page_cache.hpp"

#include "engine/definition_cache.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"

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
    return settings;
}

/// A command or an embedding program should leave no files behind.
bool isFromWebServer(const Request& request) {
    return !request.source && std::ranges::any_of(request.variables, [](const auto& variable) {
        return variable.first == "GATEWAY_INTERFACE";
    });
}

std::unique_ptr<CompiledProgram> readAndCompile(const Request& request, Loader& loader, CompileOptions options,
                                                Budget& budget) {
    std::unique_ptr<SourceFile> file =
        request.source ? loader.decode(request.page, *request.source) : loader.read(request.page);
    if (file == nullptr) {
        Failure failure("there is no such page");
        failure.status = 404;
        throw std::move(failure);
    }
    return std::make_unique<CompiledProgram>(std::move(file), loader, std::move(options), budget);
}

} // namespace

CompileOptions compileOptionsFor(const Request& request, const Config& config, const BuiltinLookup& builtins) {
    return {.builtins = &builtins,
            .documentRoot = request.documentRoot,
            .isClassic = config.escaping == Config::Escaping::Classic,
            .edition = editionNumbered(config.edition),
            .marksOutput = request.inspection != nullptr};
}

std::unique_ptr<CompiledProgram> compilePage(const Request& request, Loader& loader, CompileOptions options,
                                             Budget& budget) {
    const auto mustReadAgain = [&] {
        return loader.hasGuessedEncoding() &&
               loader.learnEncoding(request.source ? declaredEncoding(*request.source) : "");
    };
    try {
        if (auto program = readAndCompile(request, loader, options, budget); !mustReadAgain())
            return program;
    } catch (const Failure&) {
        if (!mustReadAgain())
            throw;
    }
    if (loader.soundDefinitions != nullptr)
        loader.soundDefinitions->restart();
    return readAndCompile(request, loader, std::move(options), budget);
}

std::vector<Error> checkPage(const Request& request, const Config& config, const BuiltinLookup& builtins,
                             Loader& loader, bool listsChanges) {
    Budget budget(config.maxTime, config.maxMemory);
    CompileOptions options = compileOptionsFor(request, config, builtins);
    options.isChecking = true;
    options.listsChanges = listsChanges;
    options.usesSqlite = equalsIgnoringCase(config.dbSys, "sqlite");
    std::vector<Error> findings;
    try {
        const auto program = compilePage(request, loader, std::move(options), budget);
        findings = std::move(listsChanges ? program->tree.changes : program->tree.warnings);
    } catch (Failure& failure) {
        if (!failure.isLocated())
            failure.error.location.file = request.page;
        findings.push_back(std::move(failure.error));
    }
    return findings;
}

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
