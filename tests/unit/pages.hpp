// Runs pages for tests, through the public API.
#pragma once

#include "heitml/heitml.hpp"

#include <iosfwd>
#include <string>
#include <string_view>

namespace heitml::test {

/// A temporary folder, removed with all that is in it.
class Folder {
public:
    Folder();
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder();

    /// Makes the folders on the way too. Gives the file's path.
    std::string write(std::string_view name, std::string_view bytes) const; // NOLINT(modernize-use-nodiscard)

    std::string path;
};

/// The absolute path of a file of the project.
std::string projectPath(std::string_view path);
std::string readWholeFile(const std::string& path);

/// A request that runs this source as `/site/page.hei`.
Request requestFor(std::string source);
/// The body, or `error: ` and the message.
std::string outcomeOf(const Response& response);
/// The outcome of running the source in a fresh engine.
std::string run(std::string source, const Config& config = {});
/// `LINE:COLUMN: message`, then ` (suggestion)` if there is one. If the page does not fail, `no error: ` and its body.
std::string errorOf(std::string source, const Config& config = {});

/// `CHECK(text == Containing{"part"})` shows both when it fails.
struct Containing {
    std::string_view part;
    friend bool operator==(std::string_view text, const Containing& wanted) {
        return text.find(wanted.part) != std::string_view::npos;
    }
};
std::ostream& operator<<(std::ostream& stream, const Containing& wanted);

} // namespace heitml::test
