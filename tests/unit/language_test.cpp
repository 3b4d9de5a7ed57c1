// Runs each NAME.hei under tests/language. It must print exactly NAME.out, or fail with a diagnostic that contains
// every line of NAME.err. Files in a folder named `parts` are only there to be included, and those under
// `edition2` and `edition3` run in that edition.
#include "catch.hpp"
#include "pages.hpp"

#include <algorithm>
#include <filesystem>
#include <sstream>

namespace heitml::test {

TEST_CASE("each page of the language suite does what its twin file says") {
    std::vector<std::filesystem::path> pages;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(projectPath("tests/language")))
        if (entry.path().extension() == ".hei" && entry.path().string().find("/parts/") == std::string::npos)
            pages.push_back(entry.path());
    std::sort(pages.begin(), pages.end());
    REQUIRE_FALSE(pages.empty());

    Engine engine;
    for (std::filesystem::path& path : pages) {
        INFO(path);
        Request request;
        request.page = path;
        const bool mustFail = exists(path.replace_extension(".err"));
        const std::string expected = readWholeFile(mustFail ? path : path.replace_extension(".out"));
        // The second run uses the cached program.
        for (int round = 0; round < 2; ++round) {
            const Folder data;
            Config config;
            config.dataDir = data.path;
            for (const int edition : {2, 3})
                if (request.page.find("/edition" + std::to_string(edition) + "/") != std::string::npos)
                    config.edition = edition;
            const Response response = engine.render(request, config);
            const std::string outcome = response.error ? response.error->describe() : outcomeOf(response);
            CHECK(response.error.has_value() == mustFail);
            if (!mustFail)
                CHECK(outcome == expected);
            std::istringstream lines(expected);
            for (std::string line; mustFail && std::getline(lines, line);)
                CHECK(outcome == Containing{line});
        }
    }
}

} // namespace heitml::test
