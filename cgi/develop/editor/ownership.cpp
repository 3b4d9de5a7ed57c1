#include "cgi/develop/editor/ownership.hpp"

#include <algorithm>
#include <string>

namespace heitml::develop::editor {
namespace {

using ItemKind = tooling::Item::Kind;
using Piece = Inspection::Piece;

} // namespace

Ownership::Ownership(Visit& visit, const Inspection& inspection) : nodes_(visit.nodes), inspection_(inspection) {
    const auto find = [&](const std::string& path) {
        const auto found = visit.sources.files.find(normalPath(path));
        return found != visit.sources.files.end() ? &found->second : nullptr;
    };
    const tooling::SourceText* const page = find(visit.mainFile);
    if (page == nullptr)
        return;
    nodes_.push_back({0, page, page->items.data()});
    for (const std::string& path : inspection.files)
        files_.push_back(find(path));
    // A step's outer one always comes before it.
    for (const Inspection::Step& step : inspection.steps)
        stepNodes_.push_back(stepNodes_.empty() ? 0 : nodeOf(step, Piece::notText));
    for (const std::vector<std::uint32_t>& calls : inspection.markerSets)
        for (const std::uint32_t call : calls)
            marking_.insert(stepNodes_[call]);
}

std::size_t Ownership::nodeAt(std::size_t outer, const tooling::SourceText& source, std::size_t item) {
    const tooling::Item& own = source.items[item];
    if (own.kind == ItemKind::File || own.kind == ItemKind::Definition)
        return outer;
    const std::size_t parent = nodeAt(outer, source, own.parent);
    if (own.call && own.call->signature->isLibrary &&
        (own.call->signature->name == "nocompedit" || own.call->signature->name == "_marker"))
        return parent;
    const auto [entry, isNew] = known_.try_emplace({parent, &own}, nodes_.size());
    if (isNew) {
        const tooling::Item* around = &own;
        while (around->kind != ItemKind::File && around->kind != ItemKind::Definition)
            around = &source.items[around->parent];
        const bool isInDefinition = around->kind == ItemKind::Definition && own.kind != ItemKind::Call;
        nodes_.push_back({parent, &source, &own, isInDefinition || (own.kind == ItemKind::Text && own.parent != 0)});
    }
    return entry->second;
}

std::size_t Ownership::nodeOf(const Inspection::Step& step, std::size_t textOffset) {
    const tooling::SourceText* const source = files_[step.file];
    if (source == nullptr)
        return stepNodes_[step.outer];
    const std::size_t offset =
        textOffset == Piece::notText ? step.offset : source->offsetInText(step.offset, textOffset);
    return nodeAt(stepNodes_[step.outer], *source, source->itemAt(offset));
}

std::size_t Ownership::nodeInPage(std::size_t item) {
    return nodeAt(0, *nodes_.front().source, item);
}

std::size_t Ownership::ownerAt(std::size_t offset) {
    const auto piece = std::ranges::upper_bound(inspection_.pieces, offset, {}, &Piece::end);
    if (piece == inspection_.pieces.end() || piece->step == 0 || nodes_.empty())
        return 0;
    const std::size_t start = piece == inspection_.pieces.begin() ? 0 : piece[-1].end;
    const std::size_t owner = piece->textOffset == Piece::notText
                                  ? stepNodes_[piece->step]
                                  : nodeOf(inspection_.steps[piece->step], piece->textOffset + offset - start);
    std::size_t tag = owner;
    while (nodes_[tag].isDetail)
        tag = nodes_[tag].parent;
    const bool isOutsideMarker =
        marking_.contains(tag) && std::ranges::none_of(inspection_.markerSets[piece->markers],
                                                       [&](std::uint32_t call) { return stepNodes_[call] == tag; });
    return isOutsideMarker ? nodes_[tag].parent : owner;
}

std::size_t Ownership::pieceEndAfter(std::size_t offset) const {
    const auto piece = std::ranges::upper_bound(inspection_.pieces, offset, {}, &Piece::end);
    return piece != inspection_.pieces.end() ? piece->end : SIZE_MAX;
}

} // namespace heitml::develop::editor
