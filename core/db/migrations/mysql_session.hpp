// What the applied statements of a file had left in their connection, which is gone when the rest is tried again. A
// setting or a variable is made again if its value depends on nothing but the file. Any other value is lost, as are
// temporary tables, and the rest of the file is refused if it would use one.
#pragma once

#include "db/migrations/script_reader.hpp"

#include <map>
#include <set>
#include <string>

namespace heitml::db {

/// It changes nothing outside its connection, and commits nothing.
bool staysInSession(const Step& step);

class MysqlFileState {
public:
    /// Takes the applied statements in order. True for one that is to be run again.
    bool takeApplied(const Step& step);
    /// Then takes the others in order. Fails on one that needs what is lost. False for one that only removes it.
    bool takeDue(const Step& step);

private:
    bool takeSetting(const Words& words);
    void takeNewObject(const Words& words, bool isLost);
    bool takeRemoval(const Words& words);
    [[nodiscard]] bool isLost(std::string_view variable) const;

    /// By name in lower case: whether the value is lost.
    std::map<std::string, bool> variables_;
    /// A variable that the file does not set may come from an earlier trigger or procedure, or from this try's CALL.
    bool hasCalled_ = false;
    bool hasLostInsertId_ = false;
    std::set<std::string> lostTables_;
    std::set<std::string> lostPrepared_;
    std::string lostSetting_;
};

} // namespace heitml::db
