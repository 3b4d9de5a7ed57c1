#include "output/sink.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>
#include <utility>

namespace heitml {

Sink::~Sink() {
    budget_.refund(static_cast<std::size_t>(limit_ - start_));
    std::free(start_);
}

void Sink::write(std::string_view text) {
    budget_.spendOnBytes(text.size());
    append(text);
    context = advance(context, text);
}

void Sink::learn(StaticText& text) {
    budget_.spendOnBytes(text.text.size());
    text.to = advance(context, text.text);
    text.from = context;
}

void Sink::grow(std::size_t bytes) {
    constexpr std::size_t smallest = 256;
    const std::size_t used = size();
    const auto capacity = static_cast<std::size_t>(limit_ - start_);
    const std::size_t needed = bytes - (capacity - used);
    budget_.require(needed);
    budget_.spendOnBytes(used + bytes);
    // Spare room counts as used, so near the limit it must leave the page some memory.
    const std::size_t extra = needed + std::min(std::max(capacity, smallest), (budget_.memoryLeft() - needed) / 4);
    auto* const memory = static_cast<char*>(std::realloc(start_, capacity + extra));
    if (memory == nullptr)
        throw std::bad_alloc();
    budget_.chargeUnchecked(extra);
    start_ = memory;
    end_ = memory + used;
    limit_ = memory + capacity + extra;
}

void Sink::rollBack(const Mark& mark) {
    const std::size_t dropped = size() - std::min(mark.size, size());
    const Language language = context.language;
    end_ -= dropped;
    context = mark.context;
    hasEscapedValue = mark.hasEscapedValue;
    if (language != context.language)
        setLanguage(language);
    budget_.spendOnBytes(dropped);
}

void Sink::setLanguage(Language language) {
    context = advance(Context::startOf(language), view());
    budget_.spendOnBytes(size());
}

Body Sink::release() {
    const std::string_view bytes = view();
    budget_.refund(static_cast<std::size_t>(limit_ - start_));
    end_ = limit_ = nullptr;
    return {std::shared_ptr<const void>(std::exchange(start_, nullptr), [](char* memory) { std::free(memory); }),
            bytes};
}

} // namespace heitml
