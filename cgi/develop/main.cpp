// heitml-serve: the development tools, apart from `heitml` so that no request pays for their libraries. The name that
// it is called by, such as `heitml-test`, picks the tool.
#include "cgi/develop/tools.hpp"
#include "cgi/process.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <cstdlib>
#include <vector>

int main(int count, char** words) {
    using namespace heitml;
    const std::string_view name = count > 0 ? words[0] : "";
    const std::string_view tool = name == "heitml-test" ? "test" : name == "heitml-lsp" ? "lsp" : "serve";
    try {
        const std::vector<std::string_view> arguments(words + std::min(count, 1), words + count);
        const std::string program = cgi::programPath(words[0]);
        if (tool == "lsp")
            return develop::runLanguageServer(arguments, program);
        return tool == "test" ? develop::runTests(arguments, program) : develop::runServer(arguments, program);
    } catch (const std::exception& error) {
        const auto* const failure = dynamic_cast<const Failure*>(&error);
        writeAll(STDERR_FILENO, failure != nullptr && failure->isLocated()
                                    ? failure->error.describe()
                                    : concat("heitml ", tool, ": ", error.what(), '\n'));
        return dynamic_cast<const cgi::UsageError*>(&error) != nullptr ? 2 : EXIT_FAILURE;
    }
}
