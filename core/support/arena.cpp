#include "support/arena.hpp"

#include "support/sanitizer.hpp"

#include <algorithm>

namespace heitml {

Arena::~Arena() {
    billTo(nullptr);
    for (void* chunk : chunks_)
        ::operator delete(chunk);
}

void Arena::billTo(Budget* budget) {
    if (budget_ != nullptr)
        budget_->refund(std::exchange(billed_, 0));
    budget_ = budget;
}

void Arena::account(std::size_t bytes) {
    size_ += bytes;
    if (budget_ != nullptr) {
        budget_->charge(bytes);
        billed_ += bytes;
        budget_->spendOnBytes(bytes);
    }
}

void Arena::addChunk(std::size_t atLeast) {
    constexpr std::size_t smallestChunk = 1024;
    constexpr std::size_t largestChunk = std::size_t{64} * 1024;
    const std::size_t bytes =
        isAddressSanitized ? atLeast : std::max(atLeast, std::clamp(size_, smallestChunk, largestChunk));
    account(bytes);
    chunks_.push_back(nullptr);
    chunks_.back() = ::operator new(bytes);
    next_ = static_cast<std::byte*>(chunks_.back());
    left_ = bytes;
}

} // namespace heitml
