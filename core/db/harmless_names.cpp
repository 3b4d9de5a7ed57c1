#include "db/harmless_names.hpp"

#include "db/statement_analysis.hpp"

namespace heitml::db {
namespace {

/// A server that will not answer costs the page only time.
bool areHarmless(std::string_view list, const HarmlessNames::Ask& ask) {
    try {
        return ask(list);
    } catch (const Failure& failure) {
        if (failure.isLimit)
            throw;
        return false;
    }
}

} // namespace

bool HarmlessNames::cover(const Statement& statement, std::initializer_list<std::string_view> suspects,
                          const Ask& ask) {
    if (!statement.isPlainRead)
        return false;
    if (std::ranges::all_of(statement.names, [&](const std::string& name) { return harmless_.contains(name); }))
        return true;
    std::string list;
    for (const std::string& name : statement.names) {
        const std::string_view bare = std::string_view(name).substr(0, name.find('('));
        if (isAnyOf(bare, suspects))
            return false;
        list += concat(list.empty() ? "'" : ", '", bare, "'");
    }
    constexpr std::size_t mostEntries = 5000;
    if (refused_.contains(list) || harmless_.size() + refused_.size() >= mostEntries)
        return false;
    if (!areHarmless(list, ask)) {
        refused_.insert(std::move(list));
        return false;
    }
    harmless_.insert(statement.names.begin(), statement.names.end());
    return true;
}

bool HarmlessNames::areOutOfDate() const {
    return std::chrono::steady_clock::now() - since_ > std::chrono::seconds(30);
}

void HarmlessNames::forget() {
    *this = {};
}

} // namespace heitml::db
