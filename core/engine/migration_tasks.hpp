// What `heitml migrate` and the tools do with a site's migrations. Each task runs as a request without limits, and so
// finds the same database as a page. It fails as a page would, but with no place of its own.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <functional>
#include <string>
#include <string_view>

namespace heitml {

struct MigrationTask {
    /// Its `documentRoot` is absolute.
    Request request;
    Config config;
    /// Takes each line of the answer, as soon as there is one.
    std::function<void(const std::string& line)> print;
};

void applySiteMigrations(MigrationTask task);
/// A line for each file. It changes nothing.
void listSiteMigrations(MigrationTask task);
/// `which` is the file's number or its name.
void acceptSiteMigration(MigrationTask task, std::string_view which);

} // namespace heitml
