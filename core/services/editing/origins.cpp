#include "services/editing/origins.hpp"

#include "support/ascii.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

using Piece = Inspection::Piece;

/// The lists are not charged to the page, whose limits must hold as they do without the editor.
constexpr std::size_t mostCollectedBytes = std::size_t{64} << 20U;

bool isLibraryCall(const Frame& frame, std::string_view name) {
    return frame.environment == nullptr && frame.function->isLibrary && frame.function->name == name;
}

bool isPageCode(const Frame& frame) {
    return frame.function->builtin == nullptr && !frame.function->isLibrary;
}

Position positionOf(const Frame& frame) {
    return frame.function->positions[static_cast<std::size_t>(frame.waiting - frame.function->code.data())];
}

std::size_t endOf(const Origins::Pieces& pieces) {
    return pieces.empty() ? 0 : pieces.back().end;
}

/// The call that made the object whose `_marker` that frame runs, if it is still running.
const Frame* constructionOf(const Frame& marker) {
    const Value& component = marker.registers[thisRegister];
    const Frame* outermost = nullptr; // The inner ones are of superclasses.
    for (const Frame* frame = &marker; frame != nullptr && component.isObject(); frame = frame->caller)
        if (frame->environment == nullptr && frame->function->isConstructor &&
            &frame->registers[thisRegister].asObject() == &component.asObject())
            outermost = frame;
    return outermost;
}

/// Numbers count from 1, and 0 is the empty key.
template <class Map, class Key>
std::uint32_t numberIn(Map& known, const Key& key) {
    if (const auto found = known.find(key); found != known.end())
        return found->second;
    return known.emplace(key, static_cast<std::uint32_t>(known.size() + 1)).first->second;
}

template <class Map>
std::vector<typename Map::key_type> listOf(const Map& numbered) {
    std::vector<typename Map::key_type> keys(numbered.size() + 1);
    for (const auto& [key, number] : numbered)
        keys[number] = key;
    return keys;
}

} // namespace

void Origins::start(Inspection& inspection, Resolver resolver) {
    inspection_ = &inspection;
    resolve_ = std::move(resolver);
}

bool Origins::showsHandles() const {
    return inspection_->showsHandles && firstVisibleFrame() == &services_.machine().frame();
}

/// What runs inside `nocompedit` counts as written by that tag itself.
const Frame* Origins::firstVisibleFrame() const {
    const Frame* first = &services_.machine().frame();
    services_.heap.budget.spend(first->depth);
    for (const Frame* frame = first; frame != nullptr; frame = frame->caller)
        if (isLibraryCall(*frame, "nocompedit"))
            first = frame->caller;
    return first;
}

std::uint32_t Origins::stepOf(const Frame* innermost) {
    // Content belongs to the method whose text it is, and not to the environment that runs it.
    std::vector<const Frame*> frames;
    for (const Frame* frame = innermost; frame != nullptr;
         frame = frame->environment != nullptr ? frame->activation().caller : frame->caller)
        if (isPageCode(*frame))
            frames.push_back(frame);
    std::uint32_t step = 0;
    for (; !frames.empty(); frames.pop_back())
        step = addStep(step, *frames.back(), positionOf(*frames.back()));
    return step;
}

std::uint32_t Origins::addStep(std::uint32_t outer, const Frame& frame, Position position) {
    const Place place = resolve_(*frame.function->program, position);
    if (place.includedAt && frame.function->name.empty())
        outer = addStep(outer, frame, *place.includedAt);
    return numberIn(steps_, Inspection::Step{outer, numberIn(files_, place.file), place.offset});
}

std::uint32_t Origins::markersAt(const Frame* innermost) {
    std::vector<std::uint32_t> calls;
    for (const Frame* frame = innermost; frame != nullptr; frame = frame->caller) {
        if (!isLibraryCall(*frame, "_marker"))
            continue;
        services_.heap.budget.spend(frame->depth);
        if (const Frame* const construction = constructionOf(*frame))
            calls.push_back(stepOf(construction->caller));
    }
    return calls.empty() ? 0 : numberIn(markerSets_, calls);
}

void Origins::add(Pieces& pieces, Piece piece) {
    if (piece.end <= endOf(pieces))
        return;
    Piece* const last = pieces.empty() ? nullptr : &pieces.back();
    if (last != nullptr && last->textOffset == Piece::notText && piece.textOffset == Piece::notText &&
        last->step == piece.step && last->markers == piece.markers)
        last->end = piece.end;
    else if (++pieceCount_ <= Inspection::mostPieces)
        pieces.push_back(piece);
}

void Origins::note(bool isText) {
    const Sink& sink = services_.machine().output().sink;
    Pieces& pieces = outputs_[&sink];
    if (sink.size() <= endOf(pieces) || pieceCount_ > Inspection::mostPieces)
        return;
    const Frame& own = services_.machine().frame();
    const Frame* const visible = firstVisibleFrame();
    const std::string_view written = sink.view().substr(endOf(pieces));
    // Plain words could equal a collected text by chance.
    if (!isText && visible == &own && written.find('<') != std::string_view::npos) {
        if (const auto known = collected_.find(written); known != collected_.end())
            return copy(known->second, 0, written.size(), sink);
        if (own.caller->function->isLibrary && retraceAltered(written, sink))
            return;
    }
    const bool isOwnText = isText && visible == &own && isPageCode(*own.caller);
    add(pieces, {sink.size(), stepOf(visible), markersAt(visible), isOwnText ? 0 : Piece::notText});
}

/// The library trims what it has collected, or replaces a word in it, before it prints it.
bool Origins::retraceAltered(std::string_view printed, const Sink& sink) {
    constexpr std::size_t sameStart = 8;
    constexpr std::size_t farthestShift = 1000;
    if (lastCollected_ == nullptr)
        return false;
    const std::string_view text = lastCollected_->first;
    if (trimSpace(text).substr(0, sameStart) != trimSpace(printed).substr(0, sameStart))
        return false;
    if (trimSpace(text) == printed) {
        const std::size_t lead = text.find(printed);
        copy(lastCollected_->second, lead, lead + printed.size(), sink);
        return true;
    }
    Pieces& pieces = outputs_[&sink];
    const std::size_t base = endOf(pieces);
    std::size_t start = 0;
    std::size_t done = 0;
    const Piece* altered = nullptr;
    for (const Piece& piece : lastCollected_->second) {
        const std::string_view bytes = text.substr(start, piece.end - start);
        start = piece.end;
        const std::size_t shift =
            printed.substr(done, bytes.size() + (altered != nullptr ? farthestShift : 0)).find(bytes);
        // A short piece would be found anywhere.
        if (shift == std::string_view::npos || (shift > 0 && bytes.size() < sameStart)) {
            altered = altered != nullptr ? altered : &piece;
            continue;
        }
        if (altered != nullptr)
            add(pieces, {base + done + shift, altered->step, altered->markers});
        altered = nullptr;
        done += shift + bytes.size();
        Piece moved = piece;
        moved.end = base + done;
        add(pieces, moved);
    }
    if (altered != nullptr)
        add(pieces, {sink.size(), altered->step, altered->markers});
    return endOf(pieces) == sink.size();
}

void Origins::beginCollecting() {
    // An earlier collector may have had the same address.
    take(services_.machine().output().sink);
}

void Origins::endCollecting() {
    const Sink& sink = services_.machine().output().sink;
    if (sink.context.language == Language::Delegated || sink.view().find('<') == std::string_view::npos ||
        (collectedBytes_ += sink.size()) > mostCollectedBytes)
        return;
    note(false);
    lastCollected_ = &*collected_.insert_or_assign(std::string(sink.view()), take(sink)).first;
}

Origins::Pieces Origins::take(const Sink& sink) {
    return std::exchange(outputs_[&sink], {});
}

void Origins::copy(const Pieces& from, std::size_t start, std::size_t end, const Sink& sink) {
    Pieces& pieces = outputs_[&sink];
    const std::size_t base = endOf(pieces);
    for (auto source = std::ranges::upper_bound(from, start, {}, &Piece::end); source != from.end(); ++source) {
        Piece piece = *source;
        const std::size_t sourceStart = source == from.begin() ? 0 : source[-1].end;
        if (piece.textOffset != Piece::notText && sourceStart < start)
            piece.textOffset += start - sourceStart;
        // The last piece takes up any difference in length.
        piece.end = source->end >= end ? sink.size() : std::min(base + source->end - start, sink.size());
        add(pieces, piece);
        if (source->end >= end)
            return;
    }
    add(pieces, {sink.size()});
}

void Origins::leaveTry(std::size_t /*depth*/, bool hasFailed) {
    if (!hasFailed)
        return;
    const Sink& sink = services_.machine().output().sink;
    Pieces& pieces = outputs_[&sink];
    while (pieces.size() > 1 && pieces[pieces.size() - 2].end >= sink.size())
        pieces.pop_back();
    if (!pieces.empty())
        pieces.back().end = std::min(pieces.back().end, sink.size());
}

void Origins::publish() {
    inspection_->hasOverflowed = pieceCount_ > Inspection::mostPieces;
    if (inspection_->hasOverflowed)
        return;
    inspection_->files = listOf(files_);
    inspection_->steps = listOf(steps_);
    inspection_->markerSets = listOf(markerSets_);
    inspection_->pieces = take(services_.machine().pageOutput().sink);
}

} // namespace heitml
