// The tables of accounts.hei, in version 1. They are made here and not by the library, because a site's migration may
// refer to them before any page has run.
#pragma once

#include "db/transaction.hpp"

#include <functional>
#include <string_view>

namespace heitml::db {

inline constexpr std::string_view usersTable = "heitml_users";

/// False if some are missing. Fails if a later release has made them.
bool hasAccountTables(Transaction& database);

/// The caller sees to it that nobody else does this meanwhile. Each statement can be repeated, since MySQL commits each
/// by itself.
void makeAccountTables(System system, const std::function<void(const std::string& sql)>& execute);

} // namespace heitml::db
