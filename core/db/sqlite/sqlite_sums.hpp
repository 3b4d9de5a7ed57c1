// SQLite adds reals one by one, and rounds each time, so a sum of prices is soon off in its last digits. These versions
// of sum, total and avg add each real that stands for a decimal of up to 15 digits as that decimal, and round once.
// Other reals are added with compensation. Integers, text, NULL, overflow and the result's type are as in SQLite.
#pragma once

#include <sqlite3.h>

namespace heitml::db {

/// Gives SQLite's result code.
int defineExactSums(sqlite3* handle);

} // namespace heitml::db
