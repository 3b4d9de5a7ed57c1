// One FastCGI worker process. It keeps one Engine, and with it the compiled pages and database connections.
#pragma once

#include "cgi/fastcgi/pool.hpp"

#include <string>

namespace heitml::cgi {

/// Answers requests, one at a time, until it is told to stop or to retire.
void runWorker(int listener, const Pool& pool, WorkerPlace& place, const std::string& program);

} // namespace heitml::cgi
