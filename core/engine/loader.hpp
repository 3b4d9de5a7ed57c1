// Finds and reads pages and includes by the rules of the configuration, and notes what it looked at.
#pragma once

#include "heitml/config.hpp"
#include "support/system/files.hpp"
#include "syntax/source.hpp"

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace heitml {

/// A path that a compiled page depends on. A file that was not there counts too: it would now be found first.
struct Dependency {
    std::string path;
    FileStamp stamp;
};

class Loader final : public SourceLoader {
public:
    Loader(const Config& config, const std::string& documentRoot) : config_(config), documentRoot_(documentRoot) {}

    /// Null when there is no such file.
    std::unique_ptr<SourceFile> read(const std::string& path);
    /// A file that was read elsewhere.
    std::unique_ptr<SourceFile> decode(const std::string& path, std::string bytes);
    std::unique_ptr<SourceFile> load(std::string_view name, const SourceFile& from) override;
    std::vector<std::unique_ptr<SourceFile>> takeGuards() override;
    [[nodiscard]] std::string_view libraryFileOf(std::string_view tag) const override;

    [[nodiscard]] bool hasGuessedEncoding() const { return hasGuessed_; }
    /// A page and its includes make one document, of which one file holds the `<meta>`. If a file's encoding had to be
    /// guessed and another file declares one, this takes that for all of them, and says that they must be read again.
    bool learnEncoding(std::string_view declaredElsewhere);

    /// Gives what an editor holds in place of a file, or null.
    std::function<std::unique_ptr<SourceFile>(const std::string& path)> substitute;
    /// For takeGuards().
    std::vector<std::string> guards;
    std::vector<Dependency> dependencies;
    /// Paths that had to be no symbolic link.
    std::vector<std::string> plainPaths;

private:
    void checkName(std::string_view name) const;
    std::unique_ptr<SourceFile> readFrom(std::string_view directory, std::string_view name);

    const Config& config_;
    const std::string& documentRoot_;
    std::string_view encoding_;
    bool hasGuessed_ = false;
};

/// Whether it ends as a page or include does. A bare ending does not count: `.heitml` is configuration, with passwords.
bool isNamedLikeSource(std::string_view path);
bool isSymbolicLink(const std::string& path);

} // namespace heitml
