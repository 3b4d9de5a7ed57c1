// What is kept about statements, by their text. When it is full, the one that was used longest ago makes room.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>

namespace heitml::db {

/// A longer statement is most likely made of data, and would only hold memory.
inline constexpr std::size_t longestKeptText = 8192;

template <class Kept, std::size_t capacity = 64>
class StatementCache {
public:
    StatementCache() = default;
    StatementCache(const StatementCache&) = delete;
    StatementCache& operator=(const StatementCache&) = delete;

    [[nodiscard]] Kept* find(std::string_view text) {
        Item*& item = recent_[text.size() % recent_.size()];
        if (item == nullptr || item->first != text) {
            const auto found = entries_.find(text);
            if (found == entries_.end())
                return nullptr;
            item = &*found;
        }
        item->second.lastUse = ++clock_;
        return &item->second.kept;
    }

    Kept& add(std::string_view text, Kept kept) {
        recent_ = {};
        if (entries_.size() >= capacity)
            entries_.erase(std::min_element(entries_.begin(), entries_.end(), [](const auto& left, const auto& right) {
                return left.second.lastUse < right.second.lastUse;
            }));
        return entries_.insert_or_assign(std::string(text), Entry{std::move(kept), ++clock_}).first->second.kept;
    }

    void remove(const std::string& text) {
        recent_ = {};
        entries_.erase(text);
    }
    void clear() {
        recent_ = {};
        entries_.clear();
    }

private:
    struct Entry {
        Kept kept;
        std::uint64_t lastUse;
    };
    using Item = std::pair<const std::string, Entry>;
    struct Hash : std::hash<std::string_view> {
        using is_transparent = void;
    };

    std::unordered_map<std::string, Entry, Hash, std::equal_to<>> entries_;
    /// By the text's length. A loop asks for the same few again and again, and finds them here without hashing.
    std::array<Item*, 32> recent_{};
    std::uint64_t clock_ = 0;
};

} // namespace heitml::db
