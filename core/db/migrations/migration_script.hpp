// A migration's text, read to its end once before any of it runs: what is wrong with it as a whole is refused here.
#pragma once

#include "db/migrations/script_reader.hpp"

#include <functional>
#include <string>

namespace heitml::db {

class MigrationScript {
public:
    /// `database` is the name of the one that it is for.
    MigrationScript(std::string bytes, Dialect dialect, std::string_view database, Budget& budget);

    /// Whether there is a statement besides BEGIN, COMMIT and their like. It reads no further than to that one.
    static bool hasWork(std::string bytes, Dialect dialect, Budget& budget);

    /// A failure of the action gets the statement's place.
    void forEachStep(const std::function<void(const Step&)>& action) const;
    /// A file may bring its own BEGIN and COMMIT, as scripts for other tools do; obeying them would end ours. And a
    /// dump of another heitml site tells which files that site has had, which is not true of this one.
    [[nodiscard]] bool leavesOut(const Step& step) const;

    /// The system's own tool has written it.
    bool isDump = false;
    /// MariaDB has written it with --compact, which leaves out the settings that its rows need.
    bool lacksSettings = false;
    /// Its end is not that of a whole file, so more of it may be on its way.
    bool looksUnfinished = false;
    /// These are SQLite's. It drops something or sets foreign keys itself; it writes into the catalogue.
    bool needsForeignKeysOff = false;
    bool writesCatalogue = false;
    /// It names the table of accounts.hei's users, and does not make that itself, as a dump would.
    bool needsAccountTables = false;

private:
    std::string text_;
    Dialect dialect_;
    Budget& budget_;
    std::string adviceOnSource_;
};

} // namespace heitml::db
