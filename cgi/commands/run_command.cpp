#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/site_database.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/request/gateway.hpp"
#include "cgi/request/response_text.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/body_file.hpp"
#include "support/system/files.hpp"
#include "support/web/header_text.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

namespace heitml::cgi {
namespace {

/// It stops at `enough`, which is past some limit that its reader then names.
std::string readStandardInput(std::size_t enough) {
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
    constexpr std::size_t pastLargestSource = std::size_t{17} << 20U;
    if (readsInput)
        request.source = readStandardInput(pastLargestSource);
    return request;
}

std::string scriptNameOf(const Request& request) {
    const std::string& root = request.documentRoot;
    const bool isInRoot = root != "/" && request.page != root && isInside(request.page, root);
    return isInRoot ? request.page.substr(root.size()) : request.page;
}

/// What the options say of the request.
class Message {
public:
    explicit Message(Options& options) : body_(options.take("--body")) {
        const std::string_view method = options.take("--method").value_or(body_ ? "POST" : "GET");
        if (!isHttpToken(method))
            throw UsageError(concat("--method needs a word such as POST, not ", quote(method)));
        variables_.emplace_back("REQUEST_METHOD", upperCase(method));
        for (const std::string_view header : options.takeAll("--header"))
            addHeader(header);
        if (body_ && !Variables(variables_).find("CONTENT_TYPE"))
            variables_.emplace_back("CONTENT_TYPE", "application/x-www-form-urlencoded");
    }

    [[nodiscard]] bool readsInput() const { return body_ == "-"; }

    void addTo(Request& request, const Config& config) {
        variables_.emplace_back("SCRIPT_NAME", scriptNameOf(request));
        const std::string bytes =
            readsInput() ? readStandardInput(config.maxBody + 1) : std::string(body_.value_or(""));
        if (body_)
            variables_.emplace_back("CONTENT_LENGTH", concat(bytes.size()));
        const Variables variables(variables_);
        TextBody source(bytes);
        request.variables = variables.forPage();
        addInput(request, variables, RequestBody(variables, source).read(config), config);
    }

private:
    void addHeader(std::string_view header) {
        const std::string_view name = header.substr(0, header.find(':'));
        const auto isPlain = [](char character) { return isLetterOrDigit(character) || character == '-'; };
        if (name.empty() || name == header || !std::ranges::all_of(name, isPlain) || !isHeaderText(header))
            throw UsageError(concat("--header needs a line such as 'Accept: text/plain', not ", quote(header)));
        addHeaderVariable(variables_, name, trimSpace(header.substr(name.size() + 1)));
    }

    std::optional<std::string_view> body_;
    Request::Pairs variables_;
};

} // namespace

int runCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    Message message(options);
    const bool showsHeaders = options.takeFlag("--headers");
    const bool followsStatus = options.takeFlag("--fail");
    const Arguments words = options.rest();
    for (const std::string_view word : words)
        if (word.starts_with('-') && word != "-" &&
            (word.starts_with("--") || word.find('=') == std::string_view::npos))
            throw UsageError(concat("unknown option ", quote(word)));
    if (message.readsInput() && !words.empty() && words.front() == "-")
        throw UsageError("the page and the body cannot both come from standard input");
    Request request = requestFor(words);
    followWebServer(request, program, DatabaseUse::Possible);
    Config config = configForCommand(request, program, request.warnings);
    // A failure is reported on standard error, and there is no visitor to apologise to.
    config.errorPage.clear();
    message.addTo(request, config);
    Engine engine;
    const Response response = engine.render(std::move(request), config);
    writeAll(STDERR_FILENO, logOf(response, response.error && wantsColour()));
    if (response.error)
        return EXIT_FAILURE;
    const auto print = [](std::string_view text) {
        if (!writeAll(STDOUT_FILENO, text))
            failSystem("cannot write the page");
        return true;
    };
    print(showsHeaders ? headOf(response) : "");
    if (!forEachPiece(BodyFile::sendDirectly(response.body, STDOUT_FILENO), print))
        fail("the response is cut short, as its file could not be read to the end");
    if (!followsStatus || response.status < 400)
        return EXIT_SUCCESS;
    writeAll(STDERR_FILENO, concat("heitml: the page answered with status ", response.status, "\n"));
    return EXIT_FAILURE;
}

} // namespace heitml::cgi
