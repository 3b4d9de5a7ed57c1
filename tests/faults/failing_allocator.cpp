// A library for LD_PRELOAD that makes allocations fail. The test tells it which, through the file that the variable
// ALLOCATION_PLAN names and that both have mapped, so it can change its mind while a FastCGI worker lives.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

namespace {

/// Allocations are numbered from `count` on. Those from `first` up to but not including `end` fail.
struct Plan {
    std::int64_t count;
    std::int64_t first;
    std::int64_t end;
};

Plan* plan = nullptr;

/// What the dynamic loader allocates before this runs is not the program's to handle.
[[gnu::constructor]] void mapPlan() {
    const char* const path = std::getenv("ALLOCATION_PLAN");
    const int file = path != nullptr ? open(path, O_RDWR) : -1;
    void* const memory = mmap(nullptr, sizeof(Plan), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (memory == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        std::abort();
    close(file);
    plan = static_cast<Plan*>(memory);
}

bool mustFail() {
    if (plan == nullptr)
        return false;
    const std::int64_t number = plan->count++;
    if (number < plan->first || number >= plan->end)
        return false;
    errno = ENOMEM;
    return true;
}

} // namespace

// NOLINTBEGIN: the names and signatures are glibc's.
extern "C" {

void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
    return mustFail() ? nullptr : __libc_malloc(size);
}

void* calloc(std::size_t count, std::size_t size) noexcept {
    return mustFail() ? nullptr : __libc_calloc(count, size);
}

void* realloc(void* memory, std::size_t size) noexcept {
    return mustFail() ? nullptr : __libc_realloc(memory, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
    return mustFail() ? nullptr : __libc_memalign(alignment, size);
}

void* mmap(void* address, std::size_t size, int protection, int flags, int file, off_t offset) noexcept {
    return mustFail() ? MAP_FAILED
                      : reinterpret_cast<void*>(syscall(SYS_mmap, address, size, protection, flags, file, offset));
}

} // extern "C"
// NOLINTEND
