#include "engine/page_compiler.hpp"

#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/web/http.hpp"
#include "syntax/sound_definitions.hpp"

#include <utility>

namespace heitml {
namespace {

std::unique_ptr<CompiledProgram> readAndCompile(const Request& request, Loader& loader, CompileOptions options,
                                                Budget& budget) {
    std::unique_ptr<SourceFile> file =
        request.source ? loader.decode(request.page, *request.source) : loader.read(request.page);
    if (file == nullptr)
        refuse(404, "there is no such page");
    loader.guards = options.guards;
    return std::make_unique<CompiledProgram>(std::move(file), loader, std::move(options), budget);
}

} // namespace

CompileOptions compileOptionsFor(const Request& request, const Config& config, const BuiltinLookup& builtins) {
    return {.builtins = &builtins,
            .documentRoot = request.documentRoot,
            .isClassic = config.escaping == Config::Escaping::Classic,
            .rules = Rules::ofEdition(config.edition),
            .marksOutput = request.inspection != nullptr,
            // Source that a command or a program hands in lies in no folder that a guard could close.
            .guards = request.source ? std::vector<std::string>() : config.guards};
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
                             Loader& loader, std::optional<Rules> movingTo) {
    Budget budget(config.maxTime, config.maxMemory);
    CompileOptions options = compileOptionsFor(request, config, builtins);
    options.isChecking = true;
    options.movingTo = movingTo;
    options.usesSqlite = equalsIgnoringCase(config.dbSys, "sqlite");
    std::vector<Error> findings;
    try {
        const auto program = compilePage(request, loader, std::move(options), budget);
        findings = std::move(movingTo ? program->tree.changes : program->tree.warnings);
    } catch (Failure& failure) {
        if (!failure.isLocated())
            failure.error.location.file = request.page;
        findings.push_back(std::move(failure.error));
    }
    return findings;
}

} // namespace heitml
