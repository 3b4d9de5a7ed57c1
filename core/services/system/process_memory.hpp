// How much memory a running program holds. A limit from setrlimit would count what it has only reserved, and many
// programs reserve gigabytes.
#pragma once

#include <sys/types.h>

#include <cstddef>

namespace heitml {

/// The bytes in memory that are no file's, of the process and of its descendants. 0 where /proc does not tell.
std::size_t memoryOfProcessTree(pid_t root);

} // namespace heitml
