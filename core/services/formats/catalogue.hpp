// A gettext catalogue, read from its `.po` file. As for msgfmt, an entry that is fuzzy, obsolete or empty is not there.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace heitml {

/// The context of the library's own texts.
inline constexpr std::string_view libraryContext = "heitml";
/// In the site's root.
inline constexpr std::string_view catalogueFolder = ".languages";

struct SourceText {
    std::string_view text;
    std::optional<std::string_view> context{};
    /// For a text with plural forms.
    std::optional<std::uint64_t> count{};
};

class Catalogue {
public:
    /// A failure has the path and the line.
    Catalogue(std::string path, std::string_view bytes);

    /// Null when it has no translation.
    [[nodiscard]] const std::string* find(const SourceText& source) const;

private:
    friend class CatalogueReader;
    struct Entry {
        int line = 0;
        bool hasPlural = false;
        std::vector<std::string> forms;
    };

    [[noreturn]] void failAt(int line, std::string message, std::string suggestion = {}) const;
    [[nodiscard]] std::uint64_t formFor(std::uint64_t count) const;

    std::string path_;
    std::unordered_map<std::string, Entry> entries_;
    std::string pluralRule_ = "n != 1";
    std::uint64_t formCount_ = 2;
    int ruleLine_ = 1;
};

} // namespace heitml
