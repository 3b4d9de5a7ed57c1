#include "runtime/heap.hpp"

#include "support/system/huge_pages.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>
#include <utility>

namespace heitml {

Heap::~Heap() {
    for (Block* block = blocks_.next; block != &blocks_;)
        std::free(std::exchange(block, block->next));
}

void* Heap::link(void* memory) {
    auto* const block = static_cast<Block*>(memory);
    if (block == nullptr)
        throw std::bad_alloc();
    *block = {&blocks_, blocks_.next};
    blocks_.next = blocks_.next->previous = block;
    return block + 1;
}

void* Heap::allocateFresh(std::size_t bytes) {
    bytes = sizeClass(bytes) * granule;
    budget.charge(bytes);
    if (bytes > chunkLeft_) {
        // A free cell serves only its own size, so a page could otherwise hold maxmemory once for each size.
        if (chunkTotal_ / 2 > budget.maxMemory())
            budget.failMemory();
        const bool isHuge = chunkTotal_ >= hugePageSize / 4;
        const std::size_t chunk = isHuge ? hugePageSize - sizeof(Block) : std::max(chunkTotal_, 2 * largestCell);
        chunkNext_ = static_cast<std::byte*>(link(isHuge ? allocateHugePage() : std::malloc(sizeof(Block) + chunk)));
        chunkLeft_ = chunk;
        chunkTotal_ += chunk;
    }
    chunkLeft_ -= bytes;
    return std::exchange(chunkNext_, chunkNext_ + bytes);
}

void* Heap::allocateLarge(std::size_t bytes) {
    budget.require(bytes);
    budget.spendOnBytes(bytes);
    void* const memory = link(std::malloc(sizeof(Block) + bytes));
    budget.chargeUnchecked(bytes);
    return memory;
}

void Heap::releaseLarge(void* memory, std::size_t bytes) {
    Block* const block = static_cast<Block*>(memory) - 1;
    block->previous->next = block->next;
    block->next->previous = block->previous;
    std::free(block);
    budget.refund(bytes);
}

void* Heap::reallocate(void* memory, std::size_t oldBytes, std::size_t newBytes) {
    if (isSmall(oldBytes) || newBytes < oldBytes) {
        void* const moved = allocate(newBytes);
        std::memcpy(moved, memory, std::min(oldBytes, newBytes));
        release(memory, oldBytes);
        return moved;
    }
    budget.require(newBytes - oldBytes);
    auto* const block = static_cast<Block*>(std::realloc(static_cast<Block*>(memory) - 1, sizeof(Block) + newBytes));
    if (block == nullptr)
        throw std::bad_alloc();
    block->previous->next = block->next->previous = block;
    budget.chargeUnchecked(newBytes - oldBytes);
    return block + 1;
}

} // namespace heitml
