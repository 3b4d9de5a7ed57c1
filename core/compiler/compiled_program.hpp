// A page with its includes, compiled. Every error in the page's own files shows before anything runs. A request needs
// few definitions, so code is made for an include's function only if the page can reach it, and for the library and
// all classes on first use.
#pragma once

#include "compiler/script_class.hpp"
#include "runtime/builtin.hpp"
#include "runtime/bytecode.hpp"
#include "runtime/heap.hpp"
#include "support/failure.hpp"
#include "syntax/parse.hpp"

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace heitml {

/// The built-in functions that a program may call. It outlives the program.
class BuiltinLookup {
public:
    virtual ~BuiltinLookup() = default;
    [[nodiscard]] virtual const Builtin* find(std::string_view name, bool fromLibrary) const = 0;
    virtual void suggest(NearestName& nearest) const = 0;
    /// Whether the program that embeds the engine gave it.
    [[nodiscard]] virtual bool isEmbedded(std::string_view /*name*/) const { return false; }
};

struct CompileOptions {
    const BuiltinLookup* builtins = nullptr;
    /// Class keys name files relative to this, so that sessions survive a move of the site.
    std::string documentRoot;
    bool isClassic = false;
    /// Gathers warnings, and the errors that would otherwise wait until their code runs.
    bool isChecking = false;
    /// The page's.
    Rules rules{};
    /// While checking: fills SyntaxTree::changes with what these rules of a later edition would change.
    std::optional<Rules> movingTo{};
    /// While checking.
    bool usesSqlite = false;
    /// For `heitml serve --edit`: see output_marks.hpp, and ParseOptions.
    bool marksOutput = false;
    ExtentObserver* extents = nullptr;
    /// The option's. compilePage() hands them to the loader.
    std::vector<std::string> guards{};
};

class CompiledProgram final : public Program {
public:
    /// A page, which may serve many requests. The budget limits compiling it.
    CompiledProgram(std::unique_ptr<SourceFile> file, SourceLoader& loader, CompileOptions options, Budget& budget);
    /// A dynamic include, or with no loader evaluated source. It lives in one request, and sees the parent's
    /// definitions.
    CompiledProgram(std::unique_ptr<SourceFile> file, SourceLoader* loader, CompiledProgram& parent, Heap& requestHeap);
    CompiledProgram(const CompiledProgram&) = delete;
    CompiledProgram& operator=(const CompiledProgram&) = delete;
    ~CompiledProgram() override;

    Function& main() override { return functionOf(tree.main); }
    void generate(Function& function) override;
    [[nodiscard]] Location locate(Position position) const override { return tree.sources.locate(position); }
    void place(Error& error, Position position) const override { tree.sources.place(error, position); }
    const Class& pageClass() override;
    std::size_t sourceHash() override;
    const Class* findClass(std::string_view key) override;

    /// Forgets all that the last request taught its caches.
    void reset();
    [[nodiscard]] CompiledProgram* parent() const { return parent_; }
    /// Objects and other programs may then point into it.
    [[nodiscard]] bool hasDefinitions() const { return tree.definitions.size() > 1; }

    // For the generator. A definition or scope may be one of a parent's.
    Function& functionOf(const Definition& definition);
    Function& functionOf(const Builtin& builtin);
    Method methodOf(const Definition& definition);
    const ScriptClass& classOf(const Scope& scope);
    /// Completes a class of the library.
    void read(const Scope& scope) const;
    std::string suggestFunction(std::string_view name);
    const Value& constant(Value value);
    const Value& constant(std::string_view text) { return constant(makeString(heap, text)); }
    FieldSite& makeFieldSite(std::string_view name);
    CallSite& makeCallSite(std::string_view name, bool isDynamic);
    /// Keeps an error for `check`.
    void report(Failure failure, Position position);

    const CompileOptions options;
    SyntaxTree tree;

private:
    [[nodiscard]] ParseOptions parseOptions(SourceLoader* loader, bool isLibrary) const;
    void compile(std::unique_ptr<SourceFile> file, SourceLoader* loader, Budget& budget);
    void reachThroughPage(std::string_view method);
    CompiledProgram& ownerOf(const SyntaxTree* ownTree);

    CompiledProgram* parent_ = nullptr;
    std::unique_ptr<Heap> ownHeap_;

public:
    /// Holds the constants.
    Heap& heap;

private:
    /// By Definition::number and Scope::number.
    std::vector<Function*> functions_;
    std::vector<std::unique_ptr<ScriptClass>> classes_;
    std::unique_ptr<ScriptClass> pageClass_;
    /// The page's own functions that wait for their code, while it is compiled.
    std::vector<Function*> waiting_;
    bool isCompiling_ = false;
    bool hasComputedCall_ = false;
    std::vector<Function*> builtinFunctions_;
    std::vector<Value*> cellConstants_;
    std::vector<FieldSite*> fieldSites_;
    std::vector<CallSite*> dynamicCallSites_;
    std::optional<std::size_t> sourceHash_;
    unsigned suggestionsLeft_ = 20;
};

} // namespace heitml
