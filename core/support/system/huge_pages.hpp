// Memory in pages of 2 MB, where the system allows it. Touching fresh memory for the first time costs a fault for each
// page, which adds up for a large response or heap.
#pragma once

#include <cstddef>

namespace heitml {

inline constexpr std::size_t hugePageSize = std::size_t{2} << 20U;

/// Like realloc and free for a buffer that only grows, and whose size the caller knows. Throws std::bad_alloc.
char* growBuffer(char* memory, std::size_t oldSize, std::size_t newSize);
void freeBuffer(char* memory, std::size_t size);

/// One huge page, to be given back with free(). Null when there is no memory.
void* allocateHugePage();

} // namespace heitml
