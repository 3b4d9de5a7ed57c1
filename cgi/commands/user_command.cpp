// `heitml user`. The library's accountcommand.hei does the work, with the code that the site's pages use.
#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/request/response_text.hpp"
#include "heitml/engine.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <array>
#include <cstdlib>

namespace heitml::cgi {
namespace {

/// Never a word of the command line, which other users of the machine can see.
std::string readPassword(std::string_view prompt) {
    if (isatty(STDIN_FILENO) != 0) {
        const char* const typed = getpass(std::string(prompt).c_str());
        std::string password = typed != nullptr ? typed : "";
        if (const char* const again = password.empty() ? "" : getpass("Once more: ");
            again == nullptr || password != again)
            fail("the two passwords differ");
        return password;
    }
    constexpr std::size_t longestPassword = 4000;
    std::string line;
    for (char byte = 0; line.size() < longestPassword && read(STDIN_FILENO, &byte, 1) == 1 && !isLineBreak(byte);)
        line += byte;
    return line;
}

std::string readImport(std::string_view path) {
    constexpr std::size_t largestImport = std::size_t{64} << 20U;
    std::optional<FileContents> file = readFile(std::string(path), largestImport);
    if (!file || file->bytes.size() > largestImport)
        fail(concat(quote(path), file ? " is larger than 64 MB" : " is no file"));
    return std::move(file->bytes);
}

/// What accountcommand.hei gets as ff.
std::vector<Request::Field> fieldsOf(Arguments words) {
    const std::string_view action = words.empty() ? "" : words[0];
    const bool takesRoles = action == "add" || action == "roles";
    const bool takesOneWord = action == "password" || action == "remove" || action == "import";
    if (!(action == "list" && words.size() == 1) && !(takesOneWord && words.size() == 2) &&
        !(takesRoles && words.size() >= 2))
        throw UsageError("user needs one of: list, add ADDRESS [ROLE ...], password ADDRESS, roles ADDRESS [ROLE ...], "
                         "remove ADDRESS, import FILE");
    std::string roles;
    for (const std::string_view role : words.subspan(std::min<std::size_t>(words.size(), 2)))
        roles += concat(role, " ");
    const std::string input = action == "add" ? readPassword("Password, or none to let the user set one by mail: ")
                              : action == "password" ? readPassword("New password: ")
                              : action == "import"   ? readImport(words[1])
                                                     : "";
    if (action == "password" && input.empty())
        fail("the new password is empty; type it, or give it as a line of standard input");
    return {{"usercommand", std::string(action)},
            {"email", std::string(words.size() > 1 ? words[1] : "")},
            {"roles", roles},
            {"input", input}};
}

} // namespace

int userCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    const std::string_view folder = options.take("--site").value_or(".");
    std::vector<Request::Field> fields = fieldsOf(options.operands());
    Request request = requestForDatabase(folder, program);
    Config config = configForCommand(request, program, request.warnings);
    config.errorPage.clear();
    config.edition = 3;
    // An import may be long, and whoever started it can stop it.
    config.maxTime = 86400;
    request.source = "<include accountcommand.hei>";
    request.fields = std::move(fields);
    request.variables.clear();
    Response response = Engine().render(std::move(request), config);
    const std::optional<Error> error = std::exchange(response.error, std::nullopt);
    // A place in the library means nothing to the command's user.
    for (std::string& line : response.log)
        if (const std::size_t end = line.find(": "); line.starts_with("(library)") && end != std::string::npos)
            line.erase(0, end + 2);
    writeAll(STDERR_FILENO, logOf(response, false));
    if (error)
        fail(concat(error->message, error->suggestion.empty() ? "" : "; ", error->suggestion));
    return writeAll(STDOUT_FILENO, response.body.view()) ? EXIT_SUCCESS : EXIT_FAILURE;
}

} // namespace heitml::cgi
