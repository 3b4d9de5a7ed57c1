// Remembers, in the data folder, the migration that a request could not finish within `maxtime`, so that later requests
// do not start it again and again. The file is a stored format: see docs/migrations.md. It is also the lock at which
// requests queue to migrate, so none can start between the end of a try and the word of how it went.
#pragma once

#include "db/connection.hpp"
#include "db/migrations/migration_folder.hpp"
#include "services/services.hpp"

#include <string>
#include <string_view>

namespace heitml {

class MigrationTimeout {
public:
    /// Where the file cannot be made, nothing is remembered.
    MigrationTimeout(Services& services, const db::Address& address);

    /// Held for as long as this object lasts.
    void lock();
    /// Fails with 503 if this text of the file has outlasted, in this database, as much time as the request has.
    void refuseIfKnown(const db::MigrationFile& file, std::string_view checksum) const;
    void remember(std::string_view checksum) const;

    static void forget(Services& services);

private:
    [[nodiscard]] std::string headOf(std::string_view checksum) const;

    Services& services_;
    std::string path_;
    std::string database_;
    Descriptor file_;
};

} // namespace heitml
