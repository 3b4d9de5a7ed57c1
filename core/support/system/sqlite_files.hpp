// How to know the files of a SQLite database.
#pragma once

#include <array>
#include <string_view>

namespace heitml {

/// What a database starts with.
inline constexpr std::string_view sqliteSignature = "SQLite format 3";
/// What is added to a database's name for itself, and for each file that may lie beside it.
inline constexpr auto sqliteEndings = std::to_array<const char*>({"", "-wal", "-shm", "-journal"});

} // namespace heitml
