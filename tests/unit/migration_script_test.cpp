#include "catch.hpp"
#include "db/migrations/migration_script.hpp"

#include <random>
#include <vector>

namespace heitml::db {
namespace {

std::string jumble(std::mt19937& random, const std::vector<std::string_view>& pieces) {
    std::string text;
    for (std::size_t count = random() % 25; count > 0; --count)
        text += pieces[random() % pieces.size()];
    return text;
}

const std::vector<Dialect> migrationDialects{{System::Sqlite}, {System::Postgres}, {System::Mysql, true}};

TEST_CASE("a migration without words for a client is cut as a page's SQL is") {
    // The records of partly applied files count and hash these cuts.
    std::mt19937 random(1);
    Budget budget;
    for (int round = 0; round < 6000; ++round) {
        const Dialect dialect = migrationDialects[random() % migrationDialects.size()];
        const std::string text = jumble(random, {";",    ";",   " ",    "\n", "a",  "insert ", "'", "\"",    "`", "-- ",
                                                 "--\n", "/* ", " */ ", "#",  "$$", "(",       ")", "'\\''", "@", "é"});
        std::vector<std::string> expected;
        StatementReader reader(dialect, text, {});
        for (Statement statement; reader.read(statement);)
            expected.push_back(statement.text);
        std::vector<std::string> found;
        try {
            ScriptReader script(dialect, text, budget);
            for (Step step; script.read(step);)
                found.emplace_back(step.text);
        } catch (const Failure& failure) {
            REQUIRE(failure.error.message.starts_with('\\'));
            continue;
        }
        INFO(text);
        REQUIRE(found == expected);
    }
}

TEST_CASE("any text is read to its end, or refused with a place") {
    std::mt19937 random(2);
    Budget budget;
    for (int round = 0; round < 6000; ++round) {
        const Dialect dialect = migrationDialects[random() % migrationDialects.size()];
        const std::string text = jumble(random, {";",
                                                 " ",
                                                 "\n",
                                                 "\r",
                                                 "'",
                                                 "`",
                                                 "--",
                                                 "/*",
                                                 "/*!50003",
                                                 "/*M!",
                                                 "*/",
                                                 "*",
                                                 "/",
                                                 "-",
                                                 "$",
                                                 "\\",
                                                 "\\.",
                                                 "@",
                                                 "delimiter ",
                                                 "copy t from stdin",
                                                 "create trigger ",
                                                 "begin ",
                                                 "end ",
                                                 "if a then ",
                                                 "(",
                                                 "set sql_mode = ",
                                                 "\\restrict ",
                                                 "-- migrate:down",
                                                 "\xFF",
                                                 "use ",
                                                 "rollback "});
        INFO(text);
        try {
            std::size_t count = 0;
            MigrationScript(" " + text, dialect, "site", budget).forEachStep([&](const Step& step) {
                REQUIRE(!step.text.empty());
                REQUIRE(++count <= text.size());
            });
        } catch (const Failure& failure) {
            REQUIRE(failure.error.location.line > 0);
        }
    }
}

} // namespace
} // namespace heitml::db
