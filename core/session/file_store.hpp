// Sessions as files: one for each, locked with flock() and replaced by rename(). Its modification time is its last use.
#pragma once

#include "runtime/heap.hpp"
#include "session/store.hpp"

#include <memory>
#include <string>

namespace heitml::session {

/// The folder belongs to one site, and is made when the first session is saved.
std::unique_ptr<Store> makeFileStore(Heap& heap, std::string directory, Timeouts timeouts, Ids ids = Ids::Fresh);

} // namespace heitml::session
