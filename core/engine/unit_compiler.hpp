// Compiles what a page only names while it runs: dynamic includes, and values in the heitml format.
#pragma once

#include "compiler/compiled_program.hpp"
#include "heitml/config.hpp"

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace heitml {

/// Lives for one request, and longer than anything that could point into its programs.
class UnitCompiler {
public:
    UnitCompiler(Heap& heap, const Config& config) : heap_(heap), config_(config) {}

    std::shared_ptr<Program> compileInclude(std::string_view name, CompiledProgram& from, Position position);
    std::shared_ptr<Program> compileSource(std::string_view source, CompiledProgram& from);
    /// By Class::key, among the includes so far.
    const Class* findClass(std::string_view key);

    /// From reading the includes so far.
    std::vector<Error> warnings;

private:
    Heap& heap_;
    const Config& config_;
    /// By the including file and the name.
    std::map<std::pair<const SourceFile*, std::string>, std::shared_ptr<Program>> includes_;
    std::vector<std::shared_ptr<Program>> sourcesWithDefinitions_;
};

} // namespace heitml
