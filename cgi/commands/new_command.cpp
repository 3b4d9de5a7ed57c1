// `heitml new`: writes the site in the folder `starter`.
#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "support/ascii.hpp"
#include "support/embedded_file.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

namespace heitml {

std::span<const EmbeddedFile> starterFiles();

namespace cgi {
namespace {

/// Unlike a data folder, a site must be readable for the web server.
void makeFolder(const std::string& path) {
    if (struct stat status{}; stat(path.c_str(), &status) == 0)
        return;
    makeFolder(std::string(directoryOf(path)));
    if (mkdir(path.c_str(), 0777) != 0)
        failSystem(concat("cannot make the folder ", path));
}

void requireEmpty(const std::string& folder) {
    const auto listing = openFolder(folder);
    if (listing == nullptr)
        failSystem(concat("cannot use ", folder, " as a folder"));
    while (const dirent* const entry = readdir(listing.get()))
        if (const std::string_view name = entry->d_name; name != "." && name != "..")
            fail(concat(folder, " is not empty: it holds ", quote(name), "; name a new or an empty folder"));
}

std::string shellWord(std::string_view text) {
    const auto isPlain = [](char character) {
        return isLetterOrDigit(character) || std::string_view("/._-").find(character) != std::string_view::npos;
    };
    if (std::ranges::all_of(text, isPlain))
        return std::string(text);
    std::string word = "'";
    for (const char character : text)
        word += character == '\'' ? "'\\''" : std::string(1, character);
    return word + "'";
}

} // namespace

int newCommand(Arguments arguments) {
    const Options options(arguments);
    if (options.operands().size() != 1 || options.operands().front().empty())
        throw UsageError("new needs the name of one folder");
    const std::string folder = normalPath(options.operands().front());
    makeFolder(folder);
    requireEmpty(folder);
    for (const auto& [name, text] : starterFiles()) {
        const std::string path = joinPath(folder, name);
        makeFolder(std::string(directoryOf(path)));
        const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
        if (!file || !writeAll(file.get(), text))
            failSystem(concat("cannot write ", path));
    }
    writeAll(STDOUT_FILENO, concat("Your site is ready. Type next:\n\n  cd ", shellWord(options.operands().front()),
                                   "\n  heitml test     # runs its test\n"
                                   "  heitml serve    # then open http://127.0.0.1:8080/\n"));
    return EXIT_SUCCESS;
}

} // namespace cgi
} // namespace heitml
