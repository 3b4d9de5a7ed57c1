#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/folders.hpp"
#include "engine/loader.hpp"
#include "engine/text_template.hpp"
#include "services/formats/catalogue.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>

namespace heitml::cgi {
namespace {

/// Dot files are never served, and the texts of tests are for nobody.
void findTranslatedFiles(const std::string& folder, const std::string& root, std::set<std::string>& paths) {
    const auto listing = openFolder(folder);
    if (listing == nullptr)
        failSystem(concat("cannot read the folder ", folder));
    while (const dirent* const entry = readdir(listing.get())) {
        const std::string path = joinPath(folder, entry->d_name);
        if (entry->d_name[0] == '.')
            continue;
        if (isFolderAndNoLink(path))
            findTranslatedFiles(path, root, paths);
        else if (isNamedLikePage(path) || (isNamedLikeSource(path) && !isInside(path, joinPath(root, "tests"))))
            paths.insert(path);
    }
}

/// False if a text may be missing. A file that another includes is judged there, since it may need that one's
/// definitions.
bool collectSiteTexts(TextTemplate& texts, const std::string& root, const std::string& program) {
    std::set<std::string> paths;
    findTranslatedFiles(root, root, paths);
    std::map<std::string, Error> errors;
    std::vector<std::string> warnings;
    for (const std::string& path : paths) {
        try {
            Request request = requestForFile(path, root);
            const Config config = configForCommand(request, program, warnings);
            texts.addPage(request, config);
        } catch (Failure& failure) {
            errors.emplace(path, std::move(failure.error));
        }
    }
    std::erase_if(errors, [&](const auto& error) { return texts.included.contains(error.first); });
    std::set<std::string> messages;
    for (const Error& warning : texts.warnings)
        messages.insert(warning.describe(wantsColour()));
    for (const auto& [path, error] : errors)
        messages.insert(error.describe(wantsColour()));
    for (const std::string& message : messages)
        writeAll(STDERR_FILENO, message);
    return errors.empty();
}

} // namespace

int translateCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    const bool wantsLibrary = options.takeFlag("--library");
    const auto output = options.take("--output");
    const Arguments words = options.operands();
    if (words.size() > 1)
        throw UsageError("translate takes only the site's folder");
    const std::string root = requestForFolder(words.empty() ? "." : words[0]).documentRoot;
    TextTemplate texts;
    // With a template that lacks texts, msgmerge would take their translations for obsolete.
    if (!collectSiteTexts(texts, root, program))
        fail("no template was written, since it would lack the texts of these files");
    if (wantsLibrary)
        texts.addLibrary();
    if (output == "-")
        return writeAll(STDOUT_FILENO, texts.write()) ? EXIT_SUCCESS : EXIT_FAILURE;
    const std::string folder = joinPath(root, catalogueFolder);
    const std::string path = output ? std::string(*output) : joinPath(folder, "messages.pot");
    if (path.ends_with(".po"))
        throw UsageError("a template must not replace a catalogue: write a .pot, and merge it with msgmerge");
    if (!output)
        mkdir(folder.c_str(), 0777);
    const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (!file || !writeAll(file.get(), texts.write()))
        failSystem(concat("cannot write ", path));
    writeAll(STDOUT_FILENO, concat("Wrote ", texts.size(), texts.size() == 1 ? " text to " : " texts to ", path, "\n"));
    return EXIT_SUCCESS;
}

} // namespace heitml::cgi
