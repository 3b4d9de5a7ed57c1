#include "db/sqlite/sqlite_memory.hpp"

#include "support/sanitizer.hpp"
#include "support/system/sqlite_owner.hpp"

#include <sqlite3.h>

#include <array>
#include <cstddef>
#include <cstdlib>

namespace heitml::db {
namespace {

/// Stands before what SQLite gets. A spare block holds the next one in place of its size.
union BlockHead {
    std::size_t size;
    BlockHead* next;
};

constexpr std::size_t sizeStep = 16;
constexpr std::size_t largestSpare = isAddressSanitized ? 0 : 1024;
constexpr std::size_t mostSparesOfASize = 8;

struct Spares {
    BlockHead* first;
    std::size_t count;
};

thread_local std::array<Spares, largestSpare / sizeStep + 1> sparesBySize{};
/// Spare blocks count too.
thread_local std::int64_t bytesTaken = 0;

BlockHead* headOf(void* memory) {
    return static_cast<BlockHead*>(memory) - 1;
}

std::size_t roundedSize(int bytes) {
    return (static_cast<std::size_t>(bytes) + sizeStep - 1) / sizeStep * sizeStep;
}

[[gnu::noinline]] void* resizeBlock(BlockHead* old, std::size_t size) {
    const std::size_t oldSize = old != nullptr ? old->size : 0;
    auto* const head = static_cast<BlockHead*>(std::realloc(old, sizeof(BlockHead) + size));
    if (head == nullptr)
        return nullptr;
    bytesTaken += static_cast<std::int64_t>(size) - static_cast<std::int64_t>(oldSize);
    head->size = size;
    return head + 1;
}

void* allocateBlock(int bytes) {
    const std::size_t size = roundedSize(bytes);
    if (size > largestSpare || sparesBySize[size / sizeStep].first == nullptr)
        return resizeBlock(nullptr, size);
    Spares& spares = sparesBySize[size / sizeStep];
    BlockHead* const head = spares.first;
    spares = {head->next, spares.count - 1};
    head->size = size;
    return head + 1;
}

void freeBlock(void* memory) {
    BlockHead* const head = headOf(memory);
    if (head->size > largestSpare || sparesBySize[head->size / sizeStep].count == mostSparesOfASize) {
        bytesTaken -= static_cast<std::int64_t>(head->size);
        return std::free(head);
    }
    Spares& spares = sparesBySize[head->size / sizeStep];
    head->next = spares.first;
    spares = {head, spares.count + 1};
}

bool installAllocator() {
    const sqlite3_mem_methods methods{
        .xMalloc = allocateBlock,
        .xFree = freeBlock,
        .xRealloc = [](void* memory, int bytes) { return resizeBlock(headOf(memory), roundedSize(bytes)); },
        .xSize = [](void* memory) { return static_cast<int>(headOf(memory)->size); },
        .xRoundup = [](int bytes) { return static_cast<int>(roundedSize(bytes)); },
        .xInit = [](void*) { return SQLITE_OK; },
        .xShutdown = [](void*) {},
        .pAppData = nullptr};
    return sqlite3_config(SQLITE_CONFIG_MALLOC, &methods) == SQLITE_OK &&
           sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0) == SQLITE_OK;
}

bool hasOwnAllocator() {
    static const bool isInstalled = isSqliteOursAlone && installAllocator();
    return isInstalled;
}

} // namespace

void setUpSqliteMemory() {
    hasOwnAllocator();
}

std::int64_t sqliteMemoryInUse() {
    return hasOwnAllocator() ? bytesTaken : sqlite3_memory_used();
}

} // namespace heitml::db
