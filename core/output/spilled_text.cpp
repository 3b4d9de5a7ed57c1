#include "output/spilled_text.hpp"

#include "support/system/body_file.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <new>

namespace heitml {

std::span<char> SpilledText::store(std::string_view text, std::size_t room) {
    constexpr std::size_t mostSpareRoom = std::size_t{1} << 20U;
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
    // Spare room is sure to be filled, and one call is cheaper than a fault for each page.
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | (room <= spare ? MAP_POPULATE : 0);
    if ((stored > 0 && mmap(memory, stored, PROT_READ, MAP_SHARED | MAP_FIXED, file_->descriptor(), 0) == failed) ||
        mmap(fresh.data() + stored, writable, PROT_READ | PROT_WRITE, flags, -1, 0) == failed) {
        munmap(memory, fresh.size());
        throw std::bad_alloc();
    }
    std::ranges::copy(rest, fresh.data() + stored);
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
