// How editions 1 and 2 settle a name that both the page and the library have: so that a page which worked with release
// 1.0 keeps its meaning. Edition 3 runs none of this.
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "syntax/parse_listener.hpp"
#include "syntax/parser.hpp"

#include <utility>

namespace heitml {
namespace {

class DeafListener final : public ParseListener {
public:
    void noteStretch(const Stretch& /*stretch*/) override {}
    void noteInclude(Position /*position*/, const SourceFile& /*included*/) override {}
    void noteError(const Error& /*error*/) override {}
};

bool occursTwice(std::string_view text, std::string_view name) {
    int count = 0;
    for (std::size_t start = 0; start < text.size() && count < 2; ++start) {
        const std::size_t end = identifierEnd(text, start);
        count += end > start && sameName(text.substr(start, end - start), name) ? 1 : 0;
        start = end;
    }
    return count == 2;
}

/// What is a tag depends on the definitions before it. So the file is parsed once more, into a tree of its own, as
/// release 1.0 would have: with each doubtful definition as a function. Gives the folded names that it then calls.
std::unordered_set<std::string> namesCalledIn(const SourceFile& file, SyntaxTree& tree, ParseOptions options) {
    constexpr double mostSeconds = 5;
    constexpr std::size_t mostBytes = std::size_t{256} << 20U;
    Budget budget(mostSeconds, mostBytes);
    DeafListener listener;
    options.listener = &listener;
    options.observer = nullptr;
    options.extents = nullptr;
    options.isTrial = true;
    std::unique_ptr<SourceFile> copy = SourceFile::fromText(file.name, std::string(file.text));
    copy->identity = file.identity;
    copy->start = file.start;
    SyntaxTree trial(&tree);
    trial.arena.billTo(&budget);
    trial.nodes.billTo(&budget);
    parse(trial, std::move(copy), options);

    std::unordered_set<std::string> names;
    const auto note = [&](const Node& node) {
        if (node.kind == NodeKind::Call && &trial.sources.fileAt(node.position) == &trial.sources.fileAt(0))
            names.insert(foldName(node.text));
    };
    for (const Definition* definition : trial.definitions) {
        forEachNode(definition->body, note);
        for (const FormalParameter& formal : definition->parameters)
            forEachNode(formal.fallback, note);
    }
    return names;
}

} // namespace

void claimReleasedNames(SyntaxTree& tree, const SourceFile& libraryFile) {
    for (const std::string_view name : tree.releasedFiles.include(fileNameOf(libraryFile.name))) {
        const Scope::Symbol* const shipped = tree.findTopLevel(name, true);
        const Scope::Symbol* const current = tree.findTopLevel(name, false);
        if (shipped == nullptr || (current != nullptr && *current == *shipped))
            continue;
        const Definition* const replaced = std::exchange(tree.topLevel.symbols[name], *shipped);
        requireSameKind(tree, **shipped, replaced);
        if ((*shipped)->tree != &tree)
            continue;
        // The tree owns its definitions, and hands them out as constant.
        auto& claimant = const_cast<Definition&>(**shipped);
        for (auto* later = const_cast<Definition*>(replaced); later != nullptr;
             later = const_cast<Definition*>(later->replaced))
            if (later->replaced == &claimant) // It was in force once before, and a copy keeps the list from a circle.
                later->replaced = tree.arena.make<Definition>(claimant);
        claimant.replaced = replaced;
        claimant.visibleFrom = tree.definitions.size();
    }
}

/// To a page for release 1.0, a name that was no method then is a function of its own. Such a page calls it by its
/// bare name, which no page can do with a hook.
bool Parser::isHookBeforeEdition3(const Definition& called, const Definition& method, bool isEnvironment) {
    if (isReleasedMethod(method.name))
        return true;
    if (method.name.starts_with('_'))
        return false;
    if (called.isLibrary && releasedFileOf(called.name).empty())
        return true;
    if (method.isEnvironment != isEnvironment || state_.options.isTrial)
        return false;
    tree_.arena.spend(lexer_.text().size());
    if (!namesCalled_ && occursTwice(lexer_.text(), method.name))
        namesCalled_ = namesCalledIn(lexer_.file(), tree_, state_.options);
    return !namesCalled_ || !namesCalled_->contains(foldName(method.name));
}

} // namespace heitml
