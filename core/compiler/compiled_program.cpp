#include "compiler/compiled_program.hpp"

#include "compiler/generator.hpp"
#include "compiler/output_marks.hpp"
#include "lint/linter.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

/// A Function that knows its source.
struct DefinedFunction : Function {
    const Definition* definition = nullptr;
};

void declare(Function& function, const Definition& definition, Arena& arena) {
    using Mode = FormalParameter::Mode;
    function.variables = definition.isDeferred ? arena.copyArray(definition.variables) : definition.variables;
    function.takesExtras = definition.takesExtras;
    const std::span<Parameter> parameters = arena.makeArray<Parameter>(definition.parameters.size());
    std::size_t count = 0;
    for (const FormalParameter& formal : definition.parameters) {
        if (formal.mode == Mode::Target) {
            if (definition.takesExtras)
                function.extras = static_cast<Register>(definition.variables.size() + 1);
            continue;
        }
        function.hasOutputs = function.hasOutputs || formal.mode == Mode::Output;
        const Parameter::Mode mode = formal.mode == Mode::Output     ? Parameter::Mode::Output
                                     : formal.mode == Mode::Identity ? Parameter::Mode::Identity
                                                                     : Parameter::Mode::Input;
        parameters[count++] = {formal.name, static_cast<Register>(formal.variable->slot + 1), mode,
                               formal.fallback != nullptr};
    }
    function.parameters = parameters.first(count);
}

void declareParameters(Function& function, std::string_view list, Arena& arena) {
    const auto parameters =
        arena.makeArray<Parameter>(static_cast<std::size_t>(std::count(list.begin(), list.end(), ',')) + 1);
    Register count = 0;
    while (!list.empty()) {
        const std::size_t end = std::min(list.find(','), list.size());
        const std::string_view word = trimSpace(list.substr(0, end));
        list.remove_prefix(std::min(end + 1, list.size()));
        if (word == "...") {
            function.takesExtras = true;
            function.extras = count;
        } else {
            parameters[count] = {word.substr(0, word.find('?')), count, Parameter::Mode::Input, word.ends_with('?')};
            ++count;
        }
    }
    function.parameters = parameters.first(count);
    function.registerCount = count + (function.takesExtras ? 1U : 0U);
}

} // namespace

CompiledProgram::CompiledProgram(std::unique_ptr<SourceFile> file, SourceLoader& loader, CompileOptions compileOptions,
                                 Budget& budget)
    : options(std::move(compileOptions)), tree(nullptr), ownHeap_(std::make_unique<Heap>()), heap(*ownHeap_) {
    heap.rules = options.rules;
    compile(std::move(file), &loader, budget);
    tree.arena.billTo(nullptr);
    tree.nodes.billTo(nullptr);
}

CompiledProgram::CompiledProgram(std::unique_ptr<SourceFile> file, SourceLoader* loader, CompiledProgram& parent,
                                 Heap& requestHeap)
    : options(parent.options), tree(&parent.tree), parent_(&parent), heap(requestHeap) {
    compile(std::move(file), loader, heap.budget);
}

CompiledProgram::~CompiledProgram() {
    if (parent_ != nullptr)
        for (Value* value : cellConstants_)
            value->~Value();
}

ParseOptions CompiledProgram::parseOptions(SourceLoader* loader, bool isLibrary) const {
    const auto isBuiltin = [this, isLibrary](std::string_view name) {
        return isIntrinsic(name) || options.builtins->find(name, isLibrary) != nullptr;
    };
    const auto isEmbedded = [this](std::string_view name) { return options.builtins->isEmbedded(name); };
    return {loader, isBuiltin, options.rules, isEmbedded};
}

void CompiledProgram::compile(std::unique_ptr<SourceFile> file, SourceLoader* loader, Budget& budget) {
    tree.arena.billTo(&budget);
    tree.nodes.billTo(&budget);
    ParseOptions parsing = parseOptions(loader, file->isLibrary);
    parsing.extents = options.extents;
    std::optional<Linter> linter;
    if (options.isChecking)
        parsing.observer = &linter.emplace(tree, LintOptions{options.isClassic, options.usesSqlite, options.movingTo});
    parse(tree, std::move(file), parsing);
    if (linter)
        linter->finish(parsing);
    isCompiling_ = true;
    // Making code may read classes of the library, which adds definitions.
    for (const Definition* definition : std::vector(tree.definitions))
        if (definition->callable == definition && !definition->isDeferred &&
            (!definition->isLibrary || options.isChecking))
            if (Function& function = functionOf(*definition); function.code.empty())
                generate(function);
    // Whether the page may use its session must be known before it runs, so these cannot wait for their first call.
    while (!waiting_.empty()) {
        Function& function = *waiting_.back();
        waiting_.pop_back();
        if (function.code.empty())
            generate(function);
    }
    isCompiling_ = false;
}

/// `page.name()` calls a top-level function. The name is empty when it is computed.
void CompiledProgram::reachThroughPage(std::string_view method) {
    if (!method.empty()) {
        if (const Scope::Symbol* const symbol = tree.topLevel.find(method); symbol != nullptr && (*symbol)->isDeferred)
            functionOf(**symbol);
    } else if (!std::exchange(hasComputedCall_, true)) {
        for (const Definition* definition : std::vector(tree.definitions))
            if (definition->isDeferred && !definition->isLibrary)
                functionOf(*definition);
    }
}

void CompiledProgram::generate(Function& function) {
    // The tree owns its definitions, and hands them out as constant.
    auto& definition = const_cast<Definition&>(*static_cast<DefinedFunction&>(function).definition);
    const NodeLoan loan(definition, tree);
    if (definition.isDeferred) {
        parseDeferred(tree, definition, Extent::Whole, parseOptions(nullptr, definition.isLibrary));
        declare(function, definition, tree.arena);
    }
    if (options.marksOutput)
        markOutput(tree, definition);
    Generator(*this, definition, function).run();
}

void CompiledProgram::reset() {
    // A request's heap goes all at once, without giving its references back.
    for (const Value* value : cellConstants_)
        value->asCell().references = 1;
    for (FieldSite* site : fieldSites_)
        *site = {site->name};
    for (CallSite* site : dynamicCallSites_) {
        site->receiverClass = nullptr;
        site->unbind();
    }
}

CompiledProgram& CompiledProgram::ownerOf(const SyntaxTree* ownTree) {
    CompiledProgram* owner = this;
    while (&owner->tree != ownTree)
        owner = owner->parent_;
    return *owner;
}

Function& CompiledProgram::functionOf(const Definition& definition) {
    CompiledProgram& owner = ownerOf(definition.tree);
    owner.functions_.resize(owner.tree.definitions.size());
    if (Function* const known = owner.functions_[definition.number])
        return *known;
    mayUseSession = mayUseSession || definition.usesSession;
    DefinedFunction& function = *owner.tree.arena.make<DefinedFunction>();
    function.definition = &definition;
    function.name = definition.name;
    function.program = &owner;
    function.isEnvironment = definition.isEnvironment;
    function.isConstructor = definition.members != nullptr;
    function.isLibrary = definition.isLibrary;
    // A caller needs only the parameters, and many calls never run.
    const NodeLoan loan(const_cast<Definition&>(definition), owner.tree);
    if (definition.isDeferred)
        parseDeferred(owner.tree, const_cast<Definition&>(definition), Extent::Parameters,
                      parseOptions(nullptr, definition.isLibrary));
    declare(function, definition, owner.tree.arena);
    if (definition.isDeferred && !definition.isLibrary && owner.isCompiling_)
        owner.waiting_.push_back(&function);
    return *(owner.functions_[definition.number] = &function);
}

Function& CompiledProgram::functionOf(const Builtin& builtin) {
    for (Function* known : builtinFunctions_)
        if (known->builtin == &builtin)
            return *known;
    Function& function = *tree.arena.make<Function>();
    mayUseSession = mayUseSession || builtin.usesSession;
    function.builtin = &builtin;
    function.name = builtin.name;
    declareParameters(function, builtin.parameters, tree.arena);
    return *builtinFunctions_.emplace_back(&function);
}

Method CompiledProgram::methodOf(const Definition& definition) {
    if (definition.members == nullptr)
        return {&functionOf(definition)};
    return classOf(*definition.members).constructor();
}

const ScriptClass& CompiledProgram::classOf(const Scope& scope) {
    CompiledProgram& owner = ownerOf(scope.tree);
    if (scope.number < owner.classes_.size() && owner.classes_[scope.number] != nullptr)
        return *owner.classes_[scope.number];
    auto made = std::make_unique<ScriptClass>(owner, scope);
    owner.classes_.resize(owner.tree.classScopes.size());
    return *(owner.classes_[scope.number] = std::move(made));
}

void CompiledProgram::read(const Scope& scope) const {
    if (scope.definition != nullptr && scope.definition->isUnread)
        readClass(*scope.definition, parseOptions(nullptr, true));
}

const Class& CompiledProgram::pageClass() {
    if (pageClass_ == nullptr)
        pageClass_ = std::make_unique<ScriptClass>(*this);
    return *pageClass_;
}

std::size_t CompiledProgram::sourceHash() {
    if (!sourceHash_)
        sourceHash_ = tree.sources.hash();
    return *sourceHash_;
}

const Class* CompiledProgram::findClass(std::string_view key) {
    if (key == pageClass().key)
        return &pageClass();
    const std::string_view path = key.substr(0, key.find('@'));
    const std::string_view name = path.substr(path.rfind('.') + 1);
    // A nested class or a variant may stand in a class of the library that has not been read.
    if (path != name || key.find("@(library)/") != std::string_view::npos)
        // NOLINTNEXTLINE(modernize-loop-convert): reading a class may add others
        for (std::size_t index = 0; index < tree.classScopes.size(); ++index)
            read(*tree.classScopes[index]);
    // From the end, because the last definition of a name wins.
    for (std::size_t index = tree.classScopes.size(); index-- > 0;)
        if (const Scope& scope = *tree.classScopes[index];
            sameName(ScriptClass::nameOf(scope), name) && sameName(classOf(scope).key, key))
            return &classOf(scope);
    return nullptr;
}

std::string CompiledProgram::suggestFunction(std::string_view name) {
    if (suggestionsLeft_ == 0) // Each one passes over every definition.
        return {};
    --suggestionsLeft_;
    NearestName nearest(name);
    for (const SyntaxTree* visible = &tree; visible != nullptr; visible = visible->parent)
        for (const Definition* definition : visible->definitions)
            nearest.consider(definition->name.starts_with('_') ? "" : definition->name);
    for (const std::string_view intrinsic : intrinsicNames)
        nearest.consider(intrinsic);
    options.builtins->suggest(nearest);
    return nearest.suggestion();
}

const Value& CompiledProgram::constant(Value value) {
    auto* const stored = new (tree.arena.makeArray<std::uint64_t>(1).data()) Value(std::move(value));
    if (stored->isCell())
        cellConstants_.push_back(stored);
    if (stored->isString())
        tree.arena.account(sizeof(String) + stored->asString().size());
    return *stored;
}

FieldSite& CompiledProgram::makeFieldSite(std::string_view name) {
    return *fieldSites_.emplace_back(tree.arena.make<FieldSite>(&constant(name).asString()));
}

CallSite& CompiledProgram::makeCallSite(std::string_view name, bool isDynamic) {
    CallSite& site = *tree.arena.make<CallSite>(name);
    if (isDynamic)
        dynamicCallSites_.push_back(&site);
    if (isDynamic && isCompiling_)
        reachThroughPage(name);
    return site;
}

void CompiledProgram::report(Failure failure, Position position) {
    constexpr std::size_t mostReports = 200;
    if (!options.isChecking || tree.warnings.size() >= mostReports)
        return;
    place(failure.error, position);
    tree.warnings.push_back(std::move(failure.error));
}

} // namespace heitml
