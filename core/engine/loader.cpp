#include "engine/loader.hpp"

#include "engine/library.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"
#include "support/system/settled_file.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <array>

namespace heitml {
namespace {

std::unique_ptr<SourceFile> readLibrary(std::string_view name) {
    for (const EmbeddedFile& file : libraryFiles())
        if (file.name == name)
            return SourceFile::fromLibrary(concat("(library)/", name), file.text);
    return nullptr;
}

} // namespace

bool isNamedLikeSource(std::string_view path) {
    static constexpr auto endings =
        std::to_array<std::string_view>({".hei", ".heitml", ".htm", ".html", ".asp", ".htx", ".xml"});
    const std::string_view name = fileNameOf(path);
    return std::any_of(endings.begin(), endings.end(), [&](std::string_view ending) {
        return name.size() > ending.size() && endsWithIgnoringCase(name, ending);
    });
}

bool isSymbolicLink(const std::string& path) {
    struct stat status {};
    return lstat(path.c_str(), &status) == 0 && S_ISLNK(status.st_mode);
}

std::unique_ptr<SourceFile> Loader::read(const std::string& path) {
    if (std::unique_ptr<SourceFile> file = substitute ? substitute(path) : nullptr) {
        dependencies.push_back({path, {}});
        return file;
    }
    std::optional<FileContents> contents = readFile(path, largestSource);
    // That is how a file looks while it is copied over, and an empty page or include would run without an error.
    if (contents && (contents->bytes.empty() || std::ssize(contents->bytes) < contents->stamp.size))
        contents = readSettledFile(path, largestSource);
    dependencies.push_back({path, contents ? contents->stamp : FileStamp()});
    if (!contents)
        return nullptr;
    std::unique_ptr<SourceFile> file = decode(path, std::move(contents->bytes));
    file->identity = concat(contents->stamp.inode, ":", contents->stamp.changedNanoseconds);
    return file;
}

std::unique_ptr<SourceFile> Loader::decode(const std::string& path, std::string bytes) {
    std::unique_ptr<SourceFile> file = SourceFile::fromBytes(path, std::move(bytes), encoding_);
    hasGuessed_ = hasGuessed_ || file->isEncodingGuessed;
    return file;
}

bool Loader::learnEncoding(std::string_view declaredElsewhere) {
    encoding_ = declaredElsewhere;
    for (const Dependency& dependency : dependencies)
        if (const auto contents = encoding_.empty() ? readFile(dependency.path, largestSource) : std::nullopt)
            encoding_ = declaredEncoding(contents->bytes);
    hasGuessed_ = false;
    return !encoding_.empty() && encoding_ != "Windows-1252";
}

std::vector<std::unique_ptr<SourceFile>> Loader::takeGuards() {
    std::vector<std::unique_ptr<SourceFile>> files;
    for (const std::string& path : std::exchange(guards, {}))
        if (files.emplace_back(read(path)) == nullptr)
            fail(concat("the option guard names ", path, ", but there is no such file"));
    return files;
}

std::string_view Loader::libraryFileOf(std::string_view tag) const {
    // The library's top-level definitions start their lines.
    for (const EmbeddedFile& file : libraryFiles()) {
        for (std::string_view rest = file.text; !rest.empty();) {
            std::string_view line = takeLine(rest);
            if (!line.starts_with("<def ") && !line.starts_with("<defenv "))
                continue;
            line.remove_prefix(line.find(' ') + 1);
            if (equalsIgnoringCase(line.substr(0, line.find_first_of(" ;>")), tag))
                return file.name;
        }
    }
    return {};
}

void Loader::checkName(std::string_view name) const {
    const auto refuse = [&](std::string_view reason, std::string suggestion = {}) {
        fail(concat("cannot include ", quote(name), ": ", reason), std::move(suggestion));
    };
    if (name.empty() || name.find('\0') != std::string_view::npos)
        refuse("that is no file name");
    if (!config_.secure)
        return;
    if (name.starts_with('/'))
        refuse("the name must be relative while secure is on",
               "the document root is searched too, so leave out the '/'");
    if (!isNamedLikeSource(name))
        refuse(
            "while secure is on, the name must have a stem and end in .hei, .heitml, .htm, .html, .asp, .htx or .xml");
    if (!config_.includeAll && hasParentStep(name))
        refuse("'..' is refused while secure is on", "name the file from the document root, or set includeall=on");
}

std::unique_ptr<SourceFile> Loader::readFrom(std::string_view directory, std::string_view name) {
    const std::string path = joinPath(directory, name);
    if (!FileStamp::of(path).exists() && !(substitute && substitute(path))) {
        dependencies.push_back({path, {}});
        return nullptr;
    }
    for (std::size_t end = path.size() - name.size(); config_.secure && !config_.includeAll && end < path.size();) {
        end = std::min(path.find('/', end + 1), path.size());
        if (isSymbolicLink(plainPaths.emplace_back(path.substr(0, end))))
            fail(concat("cannot include ", quote(name),
                        ": it passes a symbolic link, which is refused while secure is on"),
                 "set includeall=on");
    }
    return read(path);
}

std::unique_ptr<SourceFile> Loader::load(std::string_view name, const SourceFile& from) {
    checkName(name);
    if (!from.isLibrary) {
        const std::string_view beside = directoryOf(from.name);
        if (auto file = readFrom(beside, name))
            return file;
        for (const std::string& directory : config_.include)
            if (auto file = readFrom(directory, name))
                return file;
        if (auto file = beside != documentRoot_ ? readFrom(documentRoot_, name) : nullptr)
            return file;
    }
    if (auto file = readLibrary(name))
        return file;
    if (name == "dba.hei" || name == "dbq.hei")
        fail(concat(
            "cannot include ", quote(name), ": this library of the original heitml is not available; ",
            "use <dbscroller> from dbscroller.hei to list and search rows, and <dbform> from dbform.hei to edit them"));
    NearestName nearest(name);
    for (const EmbeddedFile& file : libraryFiles())
        nearest.consider(file.name);
    fail(concat("cannot include ", quote(name),
                ": there is no such file beside this one, in the include folders, in the ",
                "document root or in the library"),
         nearest.suggestion());
}

} // namespace heitml
