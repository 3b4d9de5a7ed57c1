#include "engine/unit_compiler.hpp"

#include "engine/loader.hpp"
#include "support/ascii.hpp"

namespace heitml {
namespace {

/// Skipping units that define nothing keeps the chain short in a recursion, and lets such a unit go when it ends.
CompiledProgram& nearestWithDefinitions(CompiledProgram& from) {
    CompiledProgram* program = &from;
    while (program->parent() != nullptr && !program->hasDefinitions())
        program = program->parent();
    return *program;
}

std::string_view encodingDeclaredAround(const CompiledProgram& from) {
    const std::string_view encoding = from.tree.sources.declaredEncoding();
    return encoding.empty() && from.parent() != nullptr ? encodingDeclaredAround(*from.parent()) : encoding;
}

} // namespace

std::shared_ptr<Program> UnitCompiler::compileInclude(std::string_view name, CompiledProgram& from, Position position) {
    const SourceFile& including = from.tree.sources.fileAt(position);
    std::pair key(&including, std::string(trimSpace(name)));
    if (const auto known = includes_.find(key); known != includes_.end())
        return known->second;
    heap_.budget.checkTime();
    Loader loader(config_, from.options.documentRoot);
    const auto compile = [&] {
        return std::make_shared<CompiledProgram>(loader.load(key.second, including), &loader,
                                                 nearestWithDefinitions(from), heap_);
    };
    auto unit = compile();
    if (loader.hasGuessedEncoding() && loader.learnEncoding(encodingDeclaredAround(from)))
        unit = compile();
    warnings.insert(warnings.end(), unit->tree.warnings.begin(), unit->tree.warnings.end());
    return includes_[std::move(key)] = std::move(unit);
}

std::shared_ptr<Program> UnitCompiler::compileSource(std::string_view source, CompiledProgram& from) {
    if (source.size() > largestSource)
        failLimit("the value is larger than the limit of 16 MB of source");
    heap_.budget.checkTime();
    auto unit = std::make_shared<CompiledProgram>(SourceFile::fromText("(heitml format)", std::string(source)), nullptr,
                                                  nearestWithDefinitions(from), heap_);
    if (unit->hasDefinitions())
        sourcesWithDefinitions_.push_back(unit);
    return unit;
}

const Class* UnitCompiler::findClass(std::string_view key) {
    heap_.budget.spend(includes_.size());
    for (const auto& include : includes_)
        if (const Class* const found = include.second->findClass(key))
            return found;
    return nullptr;
}

} // namespace heitml
