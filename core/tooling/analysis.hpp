// What an editor wants to know of a file, as plain data. The file may be unsaved, half typed, or a part of a page.
// Offsets count bytes of its text.
#pragma once

#include "heitml/config.hpp"
#include "heitml/error.hpp"
#include "heitml/request.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::tooling {

/// How a Location names a file of the library, before the file's own name.
inline constexpr std::string_view libraryPrefix = "(library)/";

struct Subject {
    /// The page that is the file, or includes it. A library file may stand here too.
    Request request;
    Config config;
    /// A normal path.
    std::string file;
    /// The UTF-8 text that the editor holds for a normal path, or null.
    std::function<const std::string*(const std::string& path)> unsavedText;
};

struct Place {
    std::string file;
    /// All of that file, for as long as the Analysis lives.
    std::string_view text;
    std::size_t offset = 0;
};

struct Symbol {
    enum class Kind : std::uint8_t {
        BuiltinTag,
        BuiltinFunction,
        BuiltinVariable,
        Function,
        Environment,
        Class,
        Method,
        Parameter,
        Variable,
        File,
        EndTag,
    };

    Kind kind = Kind::Variable;
    std::string name;
    /// As source. Empty for a built-in tag, whose form only the manual has.
    std::string signature{};
    /// The comment above the definition, without its marks.
    std::string comment{};
    /// Of the name in its definition; no file for a built-in.
    Place place{};
    /// The file that the page has yet to include for it, or nothing.
    std::string missingInclude{};
};

struct Proposal {
    Symbol symbol;
    /// It replaces the text from here up to the cursor.
    std::size_t start = 0;
};

struct Mention {
    std::size_t start = 0;
    std::size_t end = 0;
    /// Several for a method of an object whose class is not known.
    std::vector<Symbol> meanings;
};

struct OutlineEntry {
    Symbol symbol;
    std::size_t nameStart = 0;
    std::size_t start = 0;
    std::size_t end = 0;
    std::vector<OutlineEntry> children{};
};

class Survey;

class Analysis {
public:
    explicit Analysis(const Subject& subject);
    Analysis(const Analysis&) = delete;
    Analysis& operator=(const Analysis&) = delete;
    ~Analysis();

    /// If not, the page does not include the file, and all the answers below are empty.
    [[nodiscard]] bool reachesFile() const;
    /// The first syntax error in the file itself.
    [[nodiscard]] std::optional<Error> firstError() const;
    [[nodiscard]] std::vector<Proposal> proposalsAt(std::size_t offset) const;
    [[nodiscard]] std::optional<Mention> mentionAt(std::size_t offset) const;
    [[nodiscard]] std::vector<OutlineEntry> outline() const;

private:
    std::unique_ptr<Survey> survey_;
};

/// As Engine::check, with the unsaved texts. Adds the normal paths that it looked at to `used`.
std::vector<Error> check(const Subject& subject, std::vector<std::string>& used);

/// The tags, functions and variables that every page has.
const std::vector<Symbol>& builtinSymbols();

/// By the name that a Location gives it.
std::optional<std::string_view> libraryText(std::string_view file);

} // namespace heitml::tooling
