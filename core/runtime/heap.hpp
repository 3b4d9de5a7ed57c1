// The allocator behind a request's strings and objects. Small cells come from free lists by size; everything is counted
// against the budget. Destroying the heap releases whatever is left, which is how cycles are collected.
#pragma once

#include "support/budget.hpp"
#include "support/rules.hpp"
#include "support/sanitizer.hpp"

#include <array>
#include <cstddef>

namespace heitml {

class Host;
class Shape;

class Heap {
public:
    explicit Heap(const Budget& limits = {}) : budget(limits) {}
    Heap(const Heap&) = delete;
    Heap& operator=(const Heap&) = delete;
    ~Heap();

    [[gnu::always_inline]] void* allocate(std::size_t bytes) {
        if (!isSmall(bytes))
            return allocateLarge(bytes);
        FreeCell*& list = freeCells_[sizeClass(bytes)];
        FreeCell* const cell = list;
        if (cell == nullptr)
            return allocateFresh(bytes);
        list = cell->next;
        __builtin_prefetch(list, 1); // Cells come back in any order.
        budget.chargeUnchecked(sizeClass(bytes) * granule);
        return cell;
    }

    /// `bytes` is the size that was asked for.
    [[gnu::always_inline]] void release(void* memory, std::size_t bytes) {
        if (!isSmall(bytes))
            return releaseLarge(memory, bytes);
        auto* const cell = static_cast<FreeCell*>(memory);
        cell->next = freeCells_[sizeClass(bytes)];
        freeCells_[sizeClass(bytes)] = cell;
        budget.refund(sizeClass(bytes) * granule);
    }

    void* reallocate(void* memory, std::size_t oldBytes, std::size_t newBytes);

    Budget budget;
    /// For warnings about values. Null unless a machine runs on this heap.
    Host* host = nullptr;
    /// Kept by Shape: the shape of an object with no named field, and the number of shared shapes.
    Shape* emptyShape = nullptr;
    unsigned sharedShapeCount = 0;
    /// Of the page that the values belong to. For a rule about source, ask Machine::rules().
    Rules rules;

private:
    struct FreeCell {
        FreeCell* next;
    };
    /// Stands before each piece of memory from malloc, and links it into a ring.
    struct Block {
        Block* previous;
        Block* next;
    };

    static constexpr std::size_t granule = 16;
    static constexpr std::size_t largestCell = 512;
    static constexpr bool isSmall(std::size_t bytes) { return !isAddressSanitized && bytes <= largestCell; }
    static constexpr std::size_t sizeClass(std::size_t bytes) { return (bytes + granule - 1) / granule; }

    void* allocateFresh(std::size_t bytes);
    void* allocateLarge(std::size_t bytes);
    void releaseLarge(void* memory, std::size_t bytes);
    /// Makes fresh memory a Block, and gives what follows it.
    void* link(void* memory);

    std::array<FreeCell*, largestCell / granule + 1> freeCells_{};
    std::byte* chunkNext_ = nullptr;
    std::size_t chunkLeft_ = 0;
    std::size_t chunkTotal_ = 0;
    Block blocks_{&blocks_, &blocks_};
};

} // namespace heitml
