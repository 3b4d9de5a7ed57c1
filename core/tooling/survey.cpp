#include "tooling/survey.hpp"

#include "engine/library.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "syntax/parse_state.hpp"
#include "tooling/symbols.hpp"

#include <memory>
#include <utility>

namespace heitml::tooling {
namespace {

/// Somebody is waiting for the answer. A page of 16 MB takes about a second.
constexpr double mostSeconds = 10;

/// Keeps every byte, so that offsets in it are the editor's.
std::unique_ptr<SourceFile> fromEditor(const std::string& path, const std::string& text) {
    constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";
    if (text.size() > largestSource) // Refused there, with the usual words.
        return SourceFile::fromBytes(path, text);
    std::unique_ptr<SourceFile> file = SourceFile::fromText(path, text);
    file->identity = normalPath(path);
    file->hadByteOrderMark = text.starts_with(byteOrderMark);
    std::string_view page = file->text.substr(file->hadByteOrderMark ? byteOrderMark.size() : 0);
    if (page.starts_with("#!")) {
        takeLine(page);
        file->start = text.size() - page.size();
    }
    return file;
}

} // namespace

std::optional<std::string_view> libraryText(std::string_view file) {
    if (file.starts_with(libraryPrefix))
        for (const EmbeddedFile& shipped : libraryFiles())
            if (shipped.name == file.substr(libraryPrefix.size()))
                return shipped.text;
    return std::nullopt;
}

void readUnsavedText(Loader& loader, const Subject& subject) {
    loader.substitute = [&subject](const std::string& path) -> std::unique_ptr<SourceFile> {
        if (const auto shipped = libraryText(path))
            return SourceFile::fromLibrary(path, *shipped);
        const std::string* const text = subject.unsavedText(normalPath(path));
        return text != nullptr ? fromEditor(path, *text) : nullptr;
    };
}

Survey::Survey(Subject subject)
    : subject_(std::move(subject)), budget_(mostSeconds, Config().maxMemory),
      loader_(subject_.config, subject_.request.documentRoot) {
    readUnsavedText(loader_, subject_);
    loader_.guards = subject_.config.guards;
    options_.loader = &loader_;
    options_.isBuiltinFunction = [](std::string_view name) { return builtinFunction(name).has_value(); };
    options_.rules = Rules::ofEdition(subject_.config.edition);
    options_.listener = this;
    tree.arena.billTo(&budget_);
    try {
        if (std::unique_ptr<SourceFile> page = loader_.read(subject_.request.page))
            parse(tree, std::move(page), options_);
    } catch (const Failure& failure) { // A limit. What was read up to there still serves.
        if (!firstError && failure.error.location.file == subject_.file)
            firstError = failure.error;
    }
    tree.arena.billTo(nullptr);
}

const Definition* Survey::findCallable(std::string_view name, const Definition& within) const {
    // Looking a name up changes neither the tree nor the definition.
    const ParseState state{const_cast<SyntaxTree&>(tree), options_, const_cast<Definition*>(&within), nullptr, nullptr};
    const Scope::Symbol* const symbol = state.findCallable(name, file->isLibrary);
    return symbol != nullptr ? *symbol : nullptr;
}

void Survey::noteStretch(const Stretch& stretch) {
    if (file == nullptr) {
        const SourceFile& source = tree.sources.fileAt(stretch.start);
        if (stretch.start == source.base + source.start &&
            (source.isLibrary ? source.name : normalPath(source.name)) == subject_.file)
            file = &source;
    }
    if (file != nullptr && isInFile(stretch.start)) {
        tree.arena.account(sizeof(Stretch));
        stretches.push_back(stretch);
    }
}

void Survey::noteInclude(Position position, const SourceFile& included) {
    if (file != nullptr && isInFile(position))
        includes[position] = included.name;
}

void Survey::noteError(const Error& error) {
    if (!firstError && file != nullptr && error.location.file == file->name)
        firstError = error;
    budget_.checkTime();
}

} // namespace heitml::tooling
