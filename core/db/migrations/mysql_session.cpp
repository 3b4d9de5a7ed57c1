#include "db/migrations/mysql_session.hpp"

#include "db/statement_analysis.hpp"
#include "support/unicode.hpp"

#include <algorithm>

namespace heitml::db {
namespace {

bool isUserVariable(std::string_view word) {
    return word.size() > 1 && word[0] == '@' && word[1] != '@';
}

std::string keyOfVariable(std::string_view word) {
    return lowerCase(withoutQuotes(word.substr(1)));
}

/// These start with SET, but change the server, or run another statement.
bool onlyLooksLikeSetting(const Words& words) {
    return isAnyOf(words[1], {"statement", "password", "default", "global", "persist", "persist_only"}) ||
           startsWithIgnoringCase(words[1], "@@global.");
}

bool isSetting(const Words& words) {
    return words.startWith({"set"}) && !onlyLooksLikeSetting(words);
}

/// Whether the word there makes a value depend on rows, the time, chance or earlier statements.
bool readsTheWorld(const Words& words, std::size_t index) {
    const std::string_view word = words[index];
    if (words[index + 1] == "(" && isWordCharacter(word.front()))
        return !isAnyOf(word, {"select", "concat",  "concat_ws", "replace", "if",     "ifnull",   "nullif", "coalesce",
                               "cast",   "convert", "lower",     "upper",   "trim",   "char",     "hex",    "unhex",
                               "repeat", "decimal", "in",        "and",     "or",     "not",      "when",   "then",
                               "else",   "length",  "database",  "version", "schema", "substring"});
    return isAnyOf(word, {"from", "next", "previous", "nextval", "currval", "current_timestamp", "current_date",
                          "current_time", "localtime", "localtimestamp", "utc_timestamp", "utc_date", "utc_time",
                          "@@identity", "@@last_insert_id", "@@timestamp", "@@warning_count", "@@error_count"});
}

/// For each word, whether it is what the statement gives a value to.
std::vector<bool> findTargets(const Words& words) {
    std::vector<bool> targets(words.size());
    const bool isSet = isSetting(words);
    std::ptrdiff_t brackets = 0;
    for (std::size_t index = 1; index < words.size(); ++index) {
        const std::string_view last = words[index - 1];
        brackets += last == "(" ? 1 : last == ")" ? -1 : 0;
        targets[index] = isSet && (index == 1 || (last == "," && brackets == 0));
        if (isUserVariable(words[index]))
            targets[index] = targets[index] || words.haveAt(index + 1, {":", "="}) || isAnyOf(last, {"into"}) ||
                             (!isSet && last == "," && index >= 2 && targets[index - 2]);
    }
    return targets;
}

[[noreturn]] void failLost(std::string_view what, std::string_view cure) {
    fail(concat("it cannot go on after its applied statements: ", what, " went with the connection of the earlier try"),
         concat(cure, ", between the applied statements and this one"));
}

} // namespace

bool staysInSession(const Step& step) {
    const Words& head = step.head;
    if (isAnyOf(head[0], {"prepare", "use"}))
        return true;
    if (!isSetting(head))
        return false;
    // A stored function may write, a sequence moves on, and the others tell of the statement before.
    const Words words = step.words();
    for (std::size_t index = 0; index < words.size(); ++index)
        if (isAnyOf(words[index], {"autocommit", "@@autocommit", "@@session.autocommit"}) ||
            (readsTheWorld(words, index) && !isAnyOf(words[index], {"from", "count", "max", "min", "sum", "exists"})))
            return false;
    return true;
}

bool MysqlFileState::isLost(std::string_view variable) const {
    const auto found = variables_.find(keyOfVariable(variable));
    return found != variables_.end() ? found->second : !hasCalled_;
}

bool MysqlFileState::takeSetting(const Words& words) {
    const std::vector<bool> targets = findTargets(words);
    bool isRepeatable = true;
    for (std::size_t index = 1; index < words.size(); ++index)
        if (readsTheWorld(words, index) || (isUserVariable(words[index]) && !targets[index] && isLost(words[index])))
            isRepeatable = false;
    for (std::size_t index = 1; index < words.size(); ++index) {
        if (targets[index] && isUserVariable(words[index]))
            variables_[keyOfVariable(words[index])] = !isRepeatable;
        else if (targets[index] && !isRepeatable)
            lostSetting_ = lowerCase(words[isAnyOf(words[index], {"session", "local"}) ? index + 1 : index]);
    }
    // That one was for the next INSERT alone.
    return isRepeatable && !words.have({"insert_id"});
}

void MysqlFileState::takeNewObject(const Words& words, bool isLost) {
    const auto mark = [&](std::set<std::string>& lost, const std::string& name) {
        if (isLost)
            lost.insert(lowerCase(name));
        else
            lost.erase(lowerCase(name));
    };
    if (const std::size_t table = words.find({"temporary", "table"}); words.startWith({"create"}) && table < 4)
        mark(lostTables_, words.nameAt(table + 2));
    if (words.startWith({"prepare"}))
        mark(lostPrepared_, words.nameAt(1));
}

/// Whether the statement removes lost things, and nothing else.
bool MysqlFileState::takeRemoval(const Words& words) {
    if (isAnyOf(words[0], {"deallocate", "drop"}) && words.haveAt(1, {"prepare"}))
        return lostPrepared_.erase(lowerCase(words.nameAt(2))) > 0;
    if (!words.startWith({"drop", "table"}) && !words.startWith({"drop", "temporary", "table"}))
        return false;
    bool areAllLost = true;
    for (std::size_t index = 1; index < words.size(); ++index)
        if (isAnyOf(words[index], {"table", ","}) && lostTables_.erase(lowerCase(words.nameAt(index + 1))) == 0)
            areAllLost = false;
    return areAllLost;
}

bool MysqlFileState::takeApplied(const Step& step) {
    const Words words = step.words();
    if (isSetting(words))
        return takeSetting(words);
    takeNewObject(words, true);
    takeRemoval(words);
    hasLostInsertId_ = hasLostInsertId_ || isAnyOf(words[0], {"insert", "replace", "call"});
    const std::vector<bool> targets = findTargets(words);
    const bool maySetAny = isAnyOf(words[0], {"call", "begin", "get", "load"});
    for (std::size_t index = 0; index < words.size(); ++index)
        if (isUserVariable(words[index]) && (targets[index] || maySetAny))
            variables_[keyOfVariable(words[index])] = true;
    return false;
}

bool MysqlFileState::takeDue(const Step& step) {
    const Words words = step.words();
    const std::vector<bool> targets = findTargets(words);
    // A routine's body is not run by defining it.
    const bool isDefinition = words.startWith({"create"}) && !step.head.have({"table"});
    if (isSetting(words) && words.have({lostSetting_}))
        lostSetting_.clear();
    if (!lostSetting_.empty() && !isSetting(words))
        failLost(concat("the value of ", printable(lostSetting_)), "set it again");
    takeNewObject(words, false);
    // A DROP that names other tables too is refused below: it could hit a lasting table of the temporary one's name.
    std::set<std::string> before = lostTables_;
    if (takeRemoval(words))
        return false;
    lostTables_ = std::move(before);
    hasCalled_ = hasCalled_ || isAnyOf(words[0], {"call", "execute"});
    for (std::size_t index = 0; index < words.size() && !isDefinition; ++index) {
        const std::string_view word = words[index];
        const std::string name = lowerCase(withoutQuotes(word));
        if (isUserVariable(word) && !targets[index] && isLost(word))
            failLost(concat("the value of ", printable(word)), "set it again");
        if (hasLostInsertId_ && isAnyOf(word, {"last_insert_id", "@@last_insert_id", "@@identity"}))
            failLost("the last inserted key", "find the row by its values instead, with SET @key = (SELECT …)");
        if (!word.starts_with('\'') && lostTables_.contains(name))
            failLost(concat("the temporary table ", quote(name)), "make it again");
        if (index > 0 && isAnyOf(words[index - 1], {"execute", "prepare"}) && lostPrepared_.contains(name))
            failLost(concat("the prepared statement ", quote(name)), "prepare it again");
    }
    for (std::size_t index = 0; index < words.size(); ++index)
        if (targets[index] && isUserVariable(words[index]))
            variables_[keyOfVariable(words[index])] = false;
    hasLostInsertId_ = hasLostInsertId_ && !isAnyOf(words[0], {"insert", "replace"});
    return true;
}

} // namespace heitml::db
