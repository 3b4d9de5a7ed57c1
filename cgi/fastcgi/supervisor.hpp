// Keeps a number of worker processes running. A page that crashes one, or the kernel's wish for memory, then costs one
// request.
#pragma once

#include <functional>

namespace heitml::cgi {

/// Runs `work` in `count` child processes, and replaces each that ends. A stop signal is passed on to them; they start
/// with it blocked, and should return once it is pending. Returns when all have ended.
void superviseWorkers(int count, const std::function<void()>& work);

} // namespace heitml::cgi
