#pragma once

namespace heitml {

/// Set, before any page runs, by a program in which only the engine uses SQLite. The engine may then change settings
/// that hold for the whole process, which it must not do to a program that embeds it.
inline bool isSqliteOursAlone = false;

} // namespace heitml
