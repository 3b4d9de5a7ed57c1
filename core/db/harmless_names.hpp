// A SELECT can write, take locks and change settings, through a function or through a view that calls one. So it needs
// a transaction round it and a reset after it, unless the server's catalogue says that none of its names is such a
// thing. This remembers the answers, for a short time, since anyone may change the catalogue.
#pragma once

#include "db/statement.hpp"

#include <chrono>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <unordered_set>

namespace heitml::db {

class HarmlessNames {
public:
    /// Gets names as a list of SQL strings, and says whether all are harmless.
    using Ask = std::function<bool(std::string_view list)>;

    /// `suspects` are words of the system's own that are not harmless, and not in its catalogue.
    bool cover(const Statement& statement, std::initializer_list<std::string_view> suspects, const Ask& ask);
    [[nodiscard]] bool areOutOfDate() const;
    void forget();

private:
    std::unordered_set<std::string> harmless_;
    /// Lists with at least one name that is not.
    std::unordered_set<std::string> refused_;
    std::chrono::steady_clock::time_point since_ = std::chrono::steady_clock::now();
};

} // namespace heitml::db
