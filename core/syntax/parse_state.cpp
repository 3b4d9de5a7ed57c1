#include "syntax/parse_state.hpp"

#include "support/failure.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr std::size_t searchedVariables = 16;

} // namespace

std::size_t Variables::find(std::string_view name) const {
    for (std::size_t slot = 0; slot < std::min(names_.size(), searchedVariables); ++slot)
        if (sameName(names_[slot], name))
            return slot;
    const auto later = laterSlots_.find(name);
    return later == laterSlots_.end() ? names_.size() : later->second;
}

std::uint32_t Variables::slotOf(std::string_view name) {
    const auto slot = static_cast<std::uint32_t>(find(name));
    if (slot == names_.size()) {
        names_.push_back(name);
        if (slot >= searchedVariables)
            laterSlots_.emplace(name, slot);
    }
    return slot;
}

const Scope::Symbol* ParseState::findCallable(std::string_view name, bool fromLibrary) const {
    tree.arena.spend(16 + name.size());
    const Scope* const scope = definition->innerScope();
    const Scope::Symbol* const method = scope == nullptr ? nullptr : scope->find(name);
    if (method == nullptr || (fromLibrary && !(*method)->isLibrary))
        return tree.findTopLevel(name, fromLibrary, horizon);
    return fromLibrary || !tree.isHiddenFromPage(**method) ? method : tree.findTopLevel(name, false);
}

Node* ParseState::finishNode(NodeKind kind, Position position, std::size_t first) {
    Node* const node = tree.make(kind, position, std::span(pending).subspan(first));
    pending.resize(first);
    return node;
}

NestingGuard::NestingGuard(ParseState& state) : state_(state) {
    if (state.depth == deepestNesting)
        failLimit(concat("the source is nested deeper than the limit of ", deepestNesting, " levels"));
    ++state.depth;
}

} // namespace heitml
