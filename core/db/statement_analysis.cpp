#include "db/statement_analysis.hpp"

#include "db/statement_cache.hpp"
#include "db/value_roles.hpp"
#include "support/unicode.hpp"

namespace heitml::db {
namespace {

/// Copies a statement, and mends the lists after IN that an empty object has left without an item or with a spare
/// comma.
class SqlWriter {
public:
    SqlWriter(Statement& statement, System system, std::string_view text, const Tokens& tokens)
        : statement_(statement), system_(system), rest_(text), tokens_(tokens) {}

    void write() {
        const std::vector<Statement::Role> roles = rolesOfValues(tokens_);
        std::vector<bool> areLists{false};
        bool hasItem = false;
        for (std::size_t index = 0; index < tokens_.all.size(); ++index) {
            const std::string_view token = tokens_[index];
            if (const std::size_t count = statement_.slots.size();
                count < roles.size() && tokens_.values[count] == index) {
                copyUpTo(token);
                statement_.slots.push_back({statement_.sql.size(), roles[count]});
            } else if (token == "(") {
                areLists.push_back(isAnyOf(tokens_[index - 1], {"in"}));
                if (areLists.back())
                    fillIfEmpty(index);
            } else if (token == ")" && areLists.size() > 1) {
                areLists.pop_back();
            } else if (token == "," && areLists.back() && (!hasItem || isAnyOf(tokens_[index + 1], {",", ")"}))) {
                replace(token, token, " ");
                continue;
            }
            hasItem = token != "(";
        }
        statement_.sql += rest_;
    }

private:
    void fillIfEmpty(std::size_t open) {
        std::size_t close = open + 1;
        while (tokens_[close] == ",")
            ++close;
        if (tokens_[close] != ")")
            return;
        const bool isNegated = isAnyOf(tokens_[open - 2], {"not"});
        // PostgreSQL would take the NULL of a subquery for text, whatever it is compared with.
        if (system_ == System::Postgres)
            replace(tokens_[open - (isNegated ? 2 : 1)], tokens_[open], isNegated ? " <> all('{}'" : " = any('{}'");
        else if (system_ == System::Mysql)
            replace(tokens_[open], tokens_[open], "(select null from dual where false");
    }

    void copyUpTo(std::string_view token) {
        const auto size = static_cast<std::size_t>(token.data() - rest_.data());
        statement_.sql += rest_.substr(0, size);
        rest_.remove_prefix(size);
    }

    void replace(std::string_view first, std::string_view last, std::string_view replacement) {
        copyUpTo(first);
        rest_.remove_prefix(static_cast<std::size_t>(last.data() - first.data()) + last.size());
        statement_.sql += replacement;
    }

    Statement& statement_;
    System system_;
    std::string_view rest_;
    const Tokens& tokens_;
};

/// The body of a routine, the program of COPY and the like are strings too, so only known statements qualify.
bool takesLiterals(const Statement& statement, const Tokens& tokens) {
    if (statement.isAboutRows || isAnyOf(statement.command, {"set", "comment", "notify"}))
        return true;
    std::size_t index = 1;
    while (isAnyOf(tokens[index], {"or", "replace", "temp", "temporary", "unlogged", "unique", "materialized"}))
        ++index;
    return isAnyOf(statement.command, {"create", "alter"}) && isAnyOf(tokens[index], {"table", "view", "index"});
}

bool hasWords(const Tokens& tokens, std::string_view first, std::string_view second) {
    for (std::size_t index = 0; index < tokens.all.size(); ++index)
        if (isAnyOf(tokens[index], {first}) && isAnyOf(tokens[index + 1], {second}))
            return true;
    return false;
}

bool isNameInQuotes(std::string_view token, Dialect dialect) {
    return token.starts_with('`') ||
           (token.starts_with('"') && (dialect.system == System::Postgres || dialect.hasAnsiQuotes));
}

/// Such a name needs no escaping, and no server cuts it short.
bool isSimpleName(std::string_view name) {
    constexpr std::size_t longestName = 63;
    return name.size() <= longestName && isValidUtf8(name) &&
           std::ranges::all_of(name, [](char character) { return isWordCharacter(character) || character == ' '; });
}

/// False when the statement may do more than read.
bool collectNames(std::vector<std::string>& names, Dialect dialect, std::string_view text, const Tokens& tokens) {
    for (std::size_t index = 0; index < tokens.all.size(); ++index) {
        const std::string_view token = tokens[index];
        // FOR takes locks or draws from a sequence; with @, MySQL names a variable; a `/*` that is a token is run.
        if (isAnyOf(token, {"insert", "update", "delete", "merge", "into", "for", "lock"}) ||
            (dialect.system == System::Mysql &&
             (token == "@" || (token == "/" && text.find("/*") != std::string_view::npos))))
            return false;
        const bool isQuoted = isNameInQuotes(token, dialect);
        if (!isQuoted && (!isWordCharacter(token.front()) || std::ranges::all_of(token, isDigit)))
            continue;
        const std::string name = isQuoted ? std::string(token.substr(1, token.size() - 2)) : lowerCase(token);
        if (!isSimpleName(name) ||
            (isQuoted && tokens[index + 1].data() == token.end() && isNameInQuotes(tokens[index + 1], dialect)))
            return false;
        names.push_back(tokens[index + 1] == "(" ? name + "(" : name);
    }
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return true;
}

} // namespace

void analyse(Statement& statement, Dialect dialect, std::string_view text, const Tokens& tokens) {
    constexpr std::size_t longestCommand = 16;
    SqlWriter(statement, dialect.system, text, tokens).write();
    statement.command = lowerCase(tokens[0].substr(0, longestCommand));
    const bool isQuery = isAnyOf(statement.command, {"select", "with", "values", "("});
    statement.isAboutRows = isQuery || isAnyOf(statement.command, {"insert", "update", "delete", "replace", "merge"});
    statement.isUpsert =
        statement.command == "replace" || (statement.command == "insert" && hasWords(tokens, "key", "update"));
    statement.ignoresErrors = isAnyOf(tokens[1], {"ignore"}) || isAnyOf(tokens[2], {"ignore"});
    statement.mayRedefine =
        !statement.isAboutRows && !isAnyOf(statement.command, {"savepoint", "release", "rollback", "commit", "show"});
    statement.takesLiterals = takesLiterals(statement, tokens);
    statement.isPlainRead = isQuery && dialect.system != System::Sqlite && text.size() <= longestKeptText &&
                            collectNames(statement.names, dialect, text, tokens);
}

} // namespace heitml::db
