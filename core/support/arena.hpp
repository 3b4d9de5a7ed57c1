// Memory for things that die together, such as a syntax tree: taken by moving a pointer, and given back all at once.
#pragma once

#include "support/budget.hpp"

#include <cstddef>
#include <memory>
#include <new>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace heitml {

class Arena {
public:
    Arena() = default;
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;
    ~Arena();

    /// Bills growth to a budget, until it is called with null. Everything billed is refunded then.
    void billTo(Budget* budget);
    /// Bills memory that is held elsewhere but lives as long as the arena, such as source text.
    void account(std::size_t bytes);
    /// Bills work that takes no memory.
    void spend(std::size_t steps) {
        if (budget_ != nullptr)
            budget_->spend(steps);
    }
    [[nodiscard]] std::size_t size() const { return size_; }

    struct Mark {
        std::byte* next;
        std::size_t chunkCount;
    };
    [[nodiscard]] Mark mark() const { return {next_, chunks_.size()}; }
    /// Ends the life of all that was made since the mark, and uses its room in the newest chunk again.
    void rewind(Mark mark) {
        auto* const start = mark.chunkCount == chunks_.size() ? mark.next : static_cast<std::byte*>(chunks_.back());
        left_ += static_cast<std::size_t>(next_ - start);
        next_ = start;
    }

    template <class Item, class... Arguments>
    Item* make(Arguments&&... arguments) {
        static_assert(std::is_trivially_destructible_v<Item>);
        return new (allocate(sizeof(Item))) Item{std::forward<Arguments>(arguments)...};
    }

    template <class Item>
    std::span<Item> makeArray(std::size_t count) {
        static_assert(std::is_trivially_destructible_v<Item>);
        auto* items = static_cast<Item*>(allocate(sizeof(Item) * count)); // NOLINT(bugprone-sizeof-expression)
        std::uninitialized_value_construct_n(items, count);
        return {items, count};
    }

    template <class Range>
    auto copyArray(const Range& range) {
        using Item = std::remove_cvref_t<decltype(*std::begin(range))>;
        const std::span<Item> items = makeArray<Item>(std::size(range));
        std::copy(std::begin(range), std::end(range), items.begin());
        return items;
    }

    std::string_view copyText(std::string_view text) { return {copyArray(text).data(), text.size()}; }

private:
    void* allocate(std::size_t bytes) {
        bytes = (bytes + alignof(void*) - 1) & ~(alignof(void*) - 1);
        if (bytes > left_) [[unlikely]]
            addChunk(bytes);
        left_ -= bytes;
        return std::exchange(next_, next_ + bytes);
    }
    void addChunk(std::size_t atLeast);

    std::byte* next_ = nullptr;
    std::size_t left_ = 0;
    std::size_t size_ = 0;
    std::size_t billed_ = 0;
    Budget* budget_ = nullptr;
    std::vector<void*> chunks_;
};

} // namespace heitml
