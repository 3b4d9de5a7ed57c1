#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/request/gateway.hpp"
#include "support/failure.hpp"
#include "support/files.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>

namespace heitml::cgi {
namespace {

/// It stops a little past the limit for source, which the engine then names.
std::string readStandardInput() {
    constexpr std::size_t enough = std::size_t{17} << 20U;
    std::string text;
    std::string buffer(65536, '\0');
    for (ssize_t count = 0; text.size() < enough && (count = read(STDIN_FILENO, buffer.data(), buffer.size())) != 0;) {
        if (count < 0 && errno != EINTR)
            failSystem("cannot read standard input");
        text.append(buffer, 0, static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    }
    return text;
}

Request requestFor(Arguments words) {
    if (words.empty())
        throw UsageError("run needs a page");
    const bool readsInput = words.front() == "-";
    Request request = requestForFile(readsInput ? "stdin" : words.front());
    for (const std::string_view pair : words.subspan(1)) {
        const std::size_t sign = pair.find('=');
        if (sign == std::string_view::npos)
            throw UsageError(concat("after the page come pairs such as name=value, not ", quote(pair)));
        request.fields.push_back({std::string(pair.substr(0, sign)), std::string(pair.substr(sign + 1))});
    }
    if (readsInput)
        request.source = readStandardInput();
    const std::string& root = request.documentRoot;
    const bool isInRoot = root != "/" && request.page != root && isInside(request.page, root);
    request.variables = {{"REQUEST_METHOD", "GET"},
                         {"SCRIPT_NAME", isInRoot ? request.page.substr(root.size()) : request.page}};
    return request;
}

} // namespace

int runCommand(Arguments arguments, const std::string& program) {
    std::vector<std::string_view> words(arguments.begin(), arguments.end());
    const bool showsHeaders = std::erase(words, "--headers") > 0;
    for (const std::string_view word : words)
        if (word.starts_with('-') && word != "-" &&
            (word.starts_with("--") || word.find('=') == std::string_view::npos))
            throw UsageError(concat("unknown option ", quote(word)));
    Request request = requestFor(words);
    std::vector<std::string> warnings;
    const Config config = configForCommand(request, program, warnings);
    Engine engine;
    Response response = engine.render(std::move(request), config);
    response.log.insert(response.log.begin(), warnings.begin(), warnings.end());
    writeAll(STDERR_FILENO, logOf(response, response.error && wantsColour()));
    if (response.error)
        return EXIT_FAILURE;
    if (!writeAll(STDOUT_FILENO, showsHeaders ? headOf(response) : "") ||
        !writeAll(STDOUT_FILENO, response.body.view()))
        failSystem("cannot write the page");
    return EXIT_SUCCESS;
}

} // namespace heitml::cgi
