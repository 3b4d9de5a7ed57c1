// Keeps a number of worker processes running. A page that crashes one, or the kernel's wish for memory, then costs one
// request.
//
// A worker is either serving or retiring. One that is told to retire takes no new connection, finishes its request,
// hands its idle connections to the others, and ends; so it loses no request. Only serving workers count towards the
// number, which makes replacing them all the same as retiring them all.
#pragma once

#include <functional>

namespace heitml::cgi {

/// Runs `work` in `count` child processes, and replaces each that ends, or all of them at the signal to retire. They
/// start with workerSignals() blocked, and should return once one is pending. A stop signal is passed on to them.
/// Returns when all have ended.
void superviseWorkers(int count, const std::function<void()>& work);

} // namespace heitml::cgi
