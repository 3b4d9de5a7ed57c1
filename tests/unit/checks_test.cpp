// The table of checks and the manual's are one list.
#include "catch.hpp"
#include "lint/checks.hpp"
#include "pages.hpp"

#include <set>
#include <sstream>
#include <string>

namespace heitml::test {

TEST_CASE("each check has one row in the manual, and each row has a check") {
    std::multiset<std::string> documented;
    std::istringstream lines(readWholeFile(projectPath("docs/checks.md")));
    for (std::string line; std::getline(lines, line);)
        if (line.starts_with("| `"))
            documented.insert(line.substr(3, line.find('`', 3) - 3));
    CHECK(documented == std::multiset<std::string>(checkIds.begin(), checkIds.end()));
}

} // namespace heitml::test
