#include "output/sink.hpp"

#include "output/inner_document.hpp"
#include "output/repair.hpp"
#include "output/spilled_text.hpp"
#include "support/system/huge_pages.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

constexpr std::size_t longestSinkPiece = std::size_t{256} << 10U;

} // namespace

Sink::Sink(Budget& budget, Language language, const Rules& pageRules)
    : context(Context::startOf(language)), rules(pageRules), budget_(budget) {}

Sink::~Sink() {
    if (spilled_ == nullptr)
        freeMemory();
}

inline void Sink::freeMemory() {
    budget_.refund(capacity());
    if (start_ != nullptr)
        freeBuffer(start_, capacity());
}

void Sink::appendInPieces(std::string_view text) {
    while (maySpill && text.size() > longestSinkPiece) {
        append(text.substr(0, longestSinkPiece));
        text.remove_prefix(longestSinkPiece);
    }
    append(text);
}

std::string_view Sink::piece(std::size_t start, std::size_t end) const {
    if (spilled_ != nullptr)
        spilled_->forgetReading();
    return view().substr(start, std::min(end - start, longestSinkPiece));
}

void Sink::write(std::string_view text) {
    budget_.spend(text.size() / 2 + 1);
    repair(text);
    append(text);
    context = advance(context, text, rules);
}

void Sink::repair(std::string_view following) {
    checkNamesBefore(context, following);
    if (const std::string_view missing = repairBefore(context, following); !missing.empty()) {
        append(missing);
        context = advance(context, missing);
    }
}

/// The context that is remembered is the one after a repair, so a context that needs one always comes here.
void Sink::learn(StaticText& text) {
    budget_.spend(text.text.size() / 2 + 1);
    repair(text.text);
    text.to = advance(context, text.text, rules);
    text.from = context;
}

void Sink::grow(std::size_t bytes) {
    constexpr std::size_t smallest = 256;
    const std::size_t used = size();
    const std::size_t threshold = maySpill ? budget_.spillThreshold() : 0;
    if (maySpill && (used + bytes > threshold || spilled_ != nullptr) && spill(bytes))
        return;
    const std::size_t capacity = this->capacity();
    const std::size_t needed = bytes - (capacity - used);
    budget_.require(needed);
    budget_.spendOnBytes(used + bytes);
    // Spare room counts as used, so near the limit it must leave the page some memory.
    std::size_t extra = needed + std::min(std::max(capacity, smallest), (budget_.memoryLeft() - needed) / 4);
    if (maySpill)
        extra = std::min(extra, threshold - capacity);
    char* const memory = growBuffer(start_, capacity, capacity + extra);
    budget_.chargeUnchecked(extra);
    start_ = memory;
    end_ = memory + used;
    limit_ = memory + capacity + extra;
}

/// False if there is no file to be had.
[[gnu::cold]] bool Sink::spill(std::size_t bytes) {
    const std::size_t used = size();
    std::span<char> memory;
    if (spilled_ != nullptr) {
        memory = spilled_->store(view(), bytes);
    } else if (std::unique_ptr<SpillFile> file = SpillFile::open(budget_)) {
        auto spilled = std::make_unique<SpilledText>(budget_, std::move(file));
        memory = spilled->store(view(), bytes);
        freeMemory();
        spilled_ = std::move(spilled);
    } else {
        return maySpill = false;
    }
    start_ = memory.data();
    end_ = start_ + used;
    limit_ = start_ + memory.size();
    return true;
}

void Sink::rollBack(const Mark& mark) {
    const std::size_t dropped = size() - std::min(mark.size, size());
    const Language language = context.language;
    end_ -= dropped;
    // With no room left, the next write asks for new memory.
    if (spilled_ != nullptr && spilled_->cut(size()))
        limit_ = end_;
    if (innerDocument != nullptr && innerDocument->readSize() > size())
        innerDocument.reset();
    context = mark.context;
    hasEscapedValue = mark.hasEscapedValue;
    if (language != context.language)
        setLanguage(language);
    budget_.spendOnBytes(dropped);
}

void Sink::setLanguage(Language language) {
    context = Context::startOf(language);
    for (std::size_t done = 0; done < size();) {
        const std::string_view text = piece(done, size());
        context = advance(context, text, rules);
        budget_.spendOnBytes(text.size());
        done += text.size();
    }
}

Body Sink::release() {
    const std::string_view bytes = view();
    if (spilled_ != nullptr) [[unlikely]] {
        Body body = spilled_->release(bytes);
        spilled_.reset();
        innerDocument.reset();
        start_ = end_ = limit_ = nullptr;
        return body;
    }
    const auto free = [size = capacity()](char* memory) { freeBuffer(memory, size); };
    budget_.refund(capacity());
    innerDocument.reset();
    end_ = limit_ = nullptr;
    return {std::shared_ptr<const void>(std::exchange(start_, nullptr), free), bytes};
}

} // namespace heitml
