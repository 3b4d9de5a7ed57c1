#include "output/spilled_text.hpp"

#include "support/system/body_file.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <new>

namespace heitml {

std::span<char> SpilledText::store(std::string_view text, std::size_t room) {
    constexpr std::size_t mostSpareRoom = std::size_t{256} << 10U;
    const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    const std::size_t stored = text.size() / page * page;
    if (stored > file_->size())
        file_->append(text.substr(file_->size(), stored - file_->size()));

    const std::string_view rest = text.substr(stored);
    const std::size_t spare = std::min(mostSpareRoom, budget_.spillThreshold());
    const std::size_t writable = (rest.size() + std::max(room, spare)) / page * page + page;
    budget_.require(writable - std::min(writable, mapping_.size() - readOnlySize_));
    void* const failed = MAP_FAILED; // NOLINT(performance-no-int-to-ptr)
    void* const memory = mmap(nullptr, stored + writable, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == failed)
        throw std::bad_alloc();
    const std::span fresh(static_cast<char*>(memory), stored + writable);
    const std::span oldRoom = mapping_.subspan(readOnlySize_);
    char* const newRoom = fresh.data() + stored;
    // Moving the same pages along spares a fault and a clearing for each, and they stay in the processor's cache.
    const bool movesRoom = oldRoom.size() == writable && stored >= readOnlySize_;
    if ((stored > 0 && mmap(memory, stored, PROT_READ, MAP_SHARED | MAP_FIXED, file_->descriptor(), 0) == failed) ||
        (movesRoom ? mremap(oldRoom.data(), writable, writable, MREMAP_MAYMOVE | MREMAP_FIXED, newRoom) == failed
                   : mprotect(newRoom, writable, PROT_READ | PROT_WRITE) != 0)) {
        munmap(memory, fresh.size());
        throw std::bad_alloc();
    }
    if (movesRoom) {
        std::memmove(newRoom, newRoom + (stored - readOnlySize_), rest.size());
        // The addresses that it has left may be another thread's by now.
        mapping_ = mapping_.first(readOnlySize_);
        budget_.refund(writable);
    } else {
        std::ranges::copy(rest, newRoom);
    }
    unmap();
    mapping_ = fresh;
    readOnlySize_ = stored;
    budget_.chargeUnchecked(writable);
    return mapping_;
}

bool SpilledText::cut(std::size_t size) {
    file_->cut(size);
    return size < readOnlySize_;
}

void SpilledText::forgetReading() const {
    madvise(mapping_.data(), readOnlySize_, MADV_DONTNEED);
}

Body SpilledText::release(std::string_view text) {
    file_->append(text.substr(file_->size()));
    return BodyFile::ofPrivate(file_->release(), text.size());
}

void SpilledText::unmap() {
    budget_.refund(mapping_.size() - readOnlySize_);
    if (!mapping_.empty())
        munmap(mapping_.data(), mapping_.size());
}

} // namespace heitml
