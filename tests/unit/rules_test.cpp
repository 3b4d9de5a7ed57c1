// The flags of Rules and the rows of docs/editions.md are one list.
#include "catch.hpp"
#include "pages.hpp"
#include "support/rules.hpp"

#include <map>
#include <sstream>
#include <string>

namespace heitml::test {

TEST_CASE("each rule has one row in the table of the edition that brings it, and each row has a rule") {
    std::multimap<std::string, int> documented;
    std::istringstream lines(readWholeFile(projectPath("docs/editions.md")));
    int edition = 0;
    for (std::string line; std::getline(lines, line);) {
        if (const std::string heading = "## What edition "; line.starts_with("## "))
            edition = line.starts_with(heading) ? std::stoi(line.substr(heading.size())) : 0;
        if (edition == 0 || !line.starts_with("| ") || line.starts_with("| |"))
            continue;
        INFO(line);
        const std::size_t comment = line.rfind("<!-- ");
        REQUIRE(comment != std::string::npos);
        documented.emplace(line.substr(comment + 5, line.rfind(" -->") - comment - 5), edition);
    }
    std::multimap<std::string, int> declared;
    for (const RuleEntry& entry : ruleTable())
        declared.emplace(entry.name, entry.edition);
    CHECK(documented == declared);
}

TEST_CASE("the library's rules about source are the same for every page, and those about the request are the page's") {
    const Rules fixed = Rules::ofEdition(1).inLibrary();
    for (int edition = 1; edition <= latestEdition; ++edition) {
        const Rules page = Rules::ofEdition(edition);
        for (const RuleEntry& entry : ruleTable()) {
            INFO(entry.name);
            CHECK(page.has(entry.name) == (edition >= entry.edition));
            CHECK(page.inLibrary().*entry.flag ==
                  (entry.subject == RuleEntry::Subject::Source ? fixed : page).*entry.flag);
        }
    }
}

} // namespace heitml::test
