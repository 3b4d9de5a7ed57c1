// SQLite's memory. Even a small statement allocates and frees a few blocks, and SQLite takes a mutex each time to count
// them. Debian's build has no lookaside to spare it that. So where the process allows it, each thread keeps its own
// count, and a few freed blocks of each small size.
#pragma once

#include <cstdint>

namespace heitml::db {

/// To be called before SQLite is used.
void setUpSqliteMemory();

/// In bytes, for this thread or for the whole process. Only its changes mean something.
std::int64_t sqliteMemoryInUse();

} // namespace heitml::db
