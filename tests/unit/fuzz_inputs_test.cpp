// Replays the fuzzers' seeds and regressions.
#include "catch.hpp"
#include "pages.hpp"
#include "tests/fuzz/targets.hpp"

#include <filesystem>

namespace heitml::test {

TEST_CASE("each fuzz target takes its saved inputs") {
    for (const fuzz::Target& target : fuzz::targets()) {
        for (const auto& entry :
             std::filesystem::directory_iterator(projectPath("tests/fuzz/inputs/") += target.name)) {
            INFO(entry.path());
            CHECK_NOTHROW(target.run(readWholeFile(entry.path())));
        }
    }
}

} // namespace heitml::test
