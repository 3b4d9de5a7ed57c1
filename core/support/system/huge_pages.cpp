#include "support/system/huge_pages.hpp"

#include "support/sanitizer.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

namespace heitml {
namespace {

/// Below this, clearing a whole huge page would cost more than the faults that it saves.
bool isMapped(std::size_t size) {
    return !isAddressSanitized && size >= hugePageSize / 4;
}

/// The kernel aligns a mapping whose size is a multiple of the huge page.
std::size_t mappedSize(std::size_t size) {
    return (size + hugePageSize - 1) / hugePageSize * hugePageSize;
}

char* checked(void* memory) {
    if (memory == nullptr || memory == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        throw std::bad_alloc();
    return static_cast<char*>(memory);
}

} // namespace

char* growBuffer(char* memory, std::size_t oldSize, std::size_t newSize) {
    if (!isMapped(newSize))
        return checked(std::realloc(memory, newSize));
    if (isMapped(oldSize))
        return checked(mremap(memory, mappedSize(oldSize), mappedSize(newSize), MREMAP_MAYMOVE));
    char* const mapping =
        checked(mmap(nullptr, mappedSize(newSize), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    madvise(mapping, mappedSize(newSize), MADV_HUGEPAGE);
    if (memory != nullptr)
        std::memcpy(mapping, memory, oldSize);
    std::free(memory);
    return mapping;
}

void freeBuffer(char* memory, std::size_t size) {
    if (isMapped(size))
        munmap(memory, mappedSize(size));
    else
        std::free(memory);
}

void* allocateHugePage() {
    void* const memory = std::aligned_alloc(hugePageSize, hugePageSize);
    if (memory != nullptr)
        madvise(memory, hugePageSize, MADV_HUGEPAGE);
    return memory;
}

} // namespace heitml
