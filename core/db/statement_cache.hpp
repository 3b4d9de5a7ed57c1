// A connection's prepared statements, by their text. When it is full, the one that was used longest ago makes room.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <utility>

namespace heitml::db {

template <class Prepared>
class StatementCache {
public:
    /// A longer statement is most likely made of data, and would only hold memory.
    static constexpr std::size_t longestText = 8192;

    [[nodiscard]] Prepared* find(const std::string& text) {
        const auto found = entries_.find(text);
        if (found == entries_.end())
            return nullptr;
        found->second.lastUse = ++clock_;
        return &found->second.prepared;
    }

    void add(const std::string& text, Prepared prepared) {
        if (entries_.size() >= capacity)
            entries_.erase(std::min_element(entries_.begin(), entries_.end(), [](const auto& left, const auto& right) {
                return left.second.lastUse < right.second.lastUse;
            }));
        entries_.insert_or_assign(text, Entry{std::move(prepared), ++clock_});
    }

    void remove(const std::string& text) { entries_.erase(text); }
    void clear() { entries_.clear(); }

private:
    static constexpr std::size_t capacity = 64;

    struct Entry {
        Prepared prepared;
        std::uint64_t lastUse;
    };

    std::unordered_map<std::string, Entry> entries_;
    std::uint64_t clock_ = 0;
};

} // namespace heitml::db
