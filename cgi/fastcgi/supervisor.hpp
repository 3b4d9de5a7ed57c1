// Keeps a pool of worker processes running. A page that crashes one, or the kernel's wish for memory, then costs one
// request.
//
// The pool has twice as many workers as there are slow requests, within its bounds. So it doubles while all are held
// up, and quick requests, however many, do not make it grow: for those, more processes would only share the processors.
//
// Where slow requests crowd the pool, those that compute get a lower priority, so that a quick page still finds a
// processor. No process may raise its priority again, so such a worker is replaced after its request.
//
// A worker is either serving or retiring. One that is told to retire takes no new connection, finishes its request,
// hands its idle connections to the others, and ends; so it loses no request. Only serving workers count towards the
// number, which makes replacing them all the same as retiring them all.
#pragma once

#include "cgi/fastcgi/pool.hpp"

#include <functional>

namespace heitml::cgi {

using Work = std::function<void(WorkerPlace& place)>;

/// Runs `work` in child processes, and replaces each that ends, or all of them at the signal to retire. They start with
/// workerSignals() blocked, and should return once one is pending. A stop signal is passed on to them. Returns when all
/// have ended.
void superviseWorkers(const Pool& pool, int listener, const Work& work);

} // namespace heitml::cgi
