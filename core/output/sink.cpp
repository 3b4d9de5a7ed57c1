#include "output/sink.hpp"

#include "output/inner_document.hpp"
#include "output/repair.hpp"
#include "support/system/huge_pages.hpp"

#include <algorithm>
#include <utility>

namespace heitml {

Sink::Sink(Budget& budget, Language language, const Rules& pageRules)
    : context(Context::startOf(language)), rules(pageRules), budget_(budget) {}

Sink::~Sink() {
    budget_.refund(capacity());
    if (start_ != nullptr)
        freeBuffer(start_, capacity());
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
    const std::size_t capacity = this->capacity();
    const std::size_t needed = bytes - (capacity - used);
    budget_.require(needed);
    budget_.spendOnBytes(used + bytes);
    // Spare room counts as used, so near the limit it must leave the page some memory.
    const std::size_t extra = needed + std::min(std::max(capacity, smallest), (budget_.memoryLeft() - needed) / 4);
    char* const memory = growBuffer(start_, capacity, capacity + extra);
    budget_.chargeUnchecked(extra);
    start_ = memory;
    end_ = memory + used;
    limit_ = memory + capacity + extra;
}

void Sink::rollBack(const Mark& mark) {
    const std::size_t dropped = size() - std::min(mark.size, size());
    const Language language = context.language;
    end_ -= dropped;
    if (innerDocument != nullptr && innerDocument->readSize() > size())
        innerDocument.reset();
    context = mark.context;
    hasEscapedValue = mark.hasEscapedValue;
    if (language != context.language)
        setLanguage(language);
    budget_.spendOnBytes(dropped);
}

void Sink::setLanguage(Language language) {
    context = advance(Context::startOf(language), view(), rules);
    budget_.spendOnBytes(size());
}

Body Sink::release() {
    const std::string_view bytes = view();
    const auto free = [size = capacity()](char* memory) { freeBuffer(memory, size); };
    budget_.refund(capacity());
    innerDocument.reset();
    end_ = limit_ = nullptr;
    return {std::shared_ptr<const void>(std::exchange(start_, nullptr), free), bytes};
}

} // namespace heitml
