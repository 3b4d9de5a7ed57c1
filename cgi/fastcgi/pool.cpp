#include "cgi/fastcgi/pool.hpp"

#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <memory>
#include <sys/eventfd.h>
#include <sys/mman.h>

namespace heitml::cgi {

static_assert(std::atomic<PoolClock::time_point>::is_always_lock_free, "a lock would not reach across processes");

std::string WorkerPlace::pageName() const {
    return printable(std::string(page.begin(), page.begin() + pageSize.load()));
}

void WorkerPlace::setPage(std::string_view path) {
    // The end of a long path tells more than its start.
    path.remove_prefix(path.size() - std::min(path.size(), page.size()));
    for (std::size_t index = 0; index < path.size(); ++index)
        page[index].store(path[index], std::memory_order_relaxed);
    pageSize.store(path.size(), std::memory_order_release);
}

Pool::Pool(std::size_t theLeast, std::size_t theMost)
    : least(theLeast), most(theMost), bell_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    const std::size_t count = 2 * most + 64;
    void* const memory = mmap(nullptr, sizeof(Board) + count * sizeof(WorkerPlace), PROT_READ | PROT_WRITE,
                              MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (!bell_ || memory == MAP_FAILED)
        failSystem("cannot connect the workers");
    board_ = std::construct_at(static_cast<Board*>(memory));
    places_ = {reinterpret_cast<WorkerPlace*>(board_ + 1), count};
    std::ranges::uninitialized_value_construct(places_);
    noteSize(least);
}

Pool::~Pool() {
    munmap(board_, sizeof(Board) + places_.size_bytes());
}

std::size_t Pool::share() const {
    // A browser opens six connections to a server that speaks HTTP/1.1.
    constexpr std::size_t largest = 8;
    return std::clamp<std::size_t>(std::min(most * 3 / 4, board_->size - 1), 1, largest);
}

std::size_t Pool::workersOf(std::uint64_t visitor) const {
    return static_cast<std::size_t>(std::ranges::count_if(
        places_.first(board_->placesInUse), [&](const WorkerPlace& place) { return place.visitor == visitor; }));
}

void Pool::beginRequest(WorkerPlace& place) const {
    place.busySince = PoolClock::now();
    if (!board_->isWatched && !board_->isWatched.exchange(true))
        ring();
}

bool Pool::admit(WorkerPlace& place, std::uint64_t visitor) const {
    if (visitor == 0 || board_->admitsAll)
        return true;
    place.visitor = visitor;
    if (workersOf(visitor) <= share())
        return true;
    place.visitor = 0;
    return false;
}

void Pool::endRequest(WorkerPlace& place) const {
    place.pageSize.store(0, std::memory_order_relaxed);
    place.busySince.store({}, std::memory_order_release);
    if (place.visitor != 0 && place.visitor.exchange(0) != 0 && counts().waiting > 0)
        ring();
}

void Pool::notePlaceInUse(std::size_t index) const {
    board_->placesInUse = std::max(board_->placesInUse.load(), index + 1);
}

void Pool::ring() const {
    eventfd_write(bell_.get(), 1);
}

void Pool::silenceBell() const {
    eventfd_t rings = 0;
    eventfd_read(bell_.get(), &rings);
}

} // namespace heitml::cgi
