#include "services/formats/catalogue.hpp"

#include "services/formats/plural_rule.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

namespace heitml {
namespace {

/// As gettext joins them.
std::string entryKey(std::optional<std::string_view> context, std::string_view text) {
    return context ? concat(*context, '\4', text) : std::string(text);
}

/// What follows `NAME=` in a header's line, up to one of the ends.
std::string_view settingIn(std::string_view line, std::string_view name, std::string_view ends) {
    for (std::size_t start = line.find(name); start != std::string_view::npos; start = line.find(name, start + 1)) {
        const std::string_view rest = trimSpace(line.substr(start + name.size()));
        if (rest.starts_with('='))
            return trimSpace(rest.substr(1, rest.find_first_of(ends) - 1));
    }
    return {};
}

/// The strings cannot be read before the charset is known, since in Shift JIS a character may end like a backslash. So
/// this only joins the lines of the header, with their escapes as they are.
std::string declaredCharset(std::string_view bytes, int& headerLine) {
    std::string header;
    for (int number = 1; !bytes.empty(); ++number) {
        const std::string_view line = trimSpace(takeLine(bytes));
        if (line.starts_with("msgid") && !header.empty())
            break;
        if (line.starts_with("msgstr"))
            headerLine = number;
        const std::size_t start = line.find('"');
        if (!line.starts_with('#') && start != std::string_view::npos)
            header += line.substr(start + 1, line.rfind('"') - start - 1);
    }
    const std::string_view charset = settingIn(header, "charset", "\\;");
    // A template has the word in place of a name.
    return std::string(charset.empty() || charset == "CHARSET" ? "UTF-8" : charset);
}

} // namespace

class CatalogueReader {
public:
    explicit CatalogueReader(Catalogue& catalogue) : catalogue_(catalogue) {}

    void read(std::string_view bytes) {
        const std::string text = decode(bytes);
        line_ = 0;
        for (std::string_view rest = text; !rest.empty();) {
            ++line_;
            readLine(trimSpace(takeLine(rest)));
        }
        finishEntry();
        checkForms();
    }

private:
    struct Draft {
        std::optional<std::string> context;
        std::optional<std::string> text;
        std::optional<std::string> plural;
        Catalogue::Entry entry;
        bool isFuzzy = false;
    };

    [[noreturn]] void refuse(std::string message, std::string suggestion = {}) const {
        catalogue_.failAt(line_, std::move(message), std::move(suggestion));
    }

    std::string decode(std::string_view bytes) {
        const std::string charset = declaredCharset(bytes, line_);
        std::optional<DecodedText> decoded = decodeAs(bytes, charset);
        if (!decoded)
            refuse(concat("the charset ", quote(charset), " is not known"), "save the catalogue as UTF-8");
        if (decoded->strayOffset != std::string::npos) {
            const std::string_view before = std::string_view(decoded->text).substr(0, decoded->strayOffset);
            line_ = 1 + static_cast<int>(std::ranges::count(before, '\n'));
            refuse(concat("this line is not in the charset ", quote(charset)),
                   "name the file's charset in its header's Content-Type");
        }
        return std::move(decoded->text);
    }

    void readLine(std::string_view line) {
        if (line.starts_with('#'))
            return readComment(line);
        while (!line.empty() && !line.starts_with('#')) {
            if (line.starts_with('"')) {
                readString(line);
            } else {
                const std::string_view word = line.substr(0, line.find('"'));
                line.remove_prefix(word.size());
                readKeyword(trimSpace(word));
            }
            line = trimSpace(line);
        }
    }

    void readComment(std::string_view line) {
        if (!draft_.entry.forms.empty())
            finishEntry();
        // The flags before an obsolete entry are its own.
        if (line.starts_with("#~"))
            draft_.isFuzzy = false;
        else if (line.starts_with("#,") && line.find("fuzzy") != std::string_view::npos)
            draft_.isFuzzy = true;
    }

    void readKeyword(std::string_view word) {
        requireString();
        std::vector<std::string>& forms = draft_.entry.forms;
        if (word == "msgctxt" || word == "msgid") {
            if (draft_.text || (draft_.context && word == "msgctxt"))
                finishEntry();
            draft_.entry.line = line_;
            target_ = &(word == "msgid" ? draft_.text : draft_.context).emplace();
        } else if (word == "msgid_plural" && draft_.text && !draft_.plural && forms.empty()) {
            target_ = &draft_.plural.emplace();
        } else if (draft_.text && word == nextKeyword()) {
            target_ = &forms.emplace_back();
        } else {
            refuse(concat("expected ", nextKeyword(), ", but found ", quote(word)));
        }
        lineLackingString_ = line_;
    }

    [[nodiscard]] std::string nextKeyword() const {
        if (draft_.plural)
            return concat("msgstr[", draft_.entry.forms.size(), "]");
        return draft_.text && draft_.entry.forms.empty() ? "msgstr" : "msgid";
    }

    void requireString() const {
        if (lineLackingString_ != 0)
            catalogue_.failAt(lineLackingString_, "a text in double quotes must follow the keyword");
    }

    void readString(std::string_view& line) {
        if (target_ == nullptr)
            refuse("this text follows no msgid or msgstr");
        lineLackingString_ = 0;
        for (line.remove_prefix(1);;) {
            const std::size_t end = line.find_first_of("\"\\");
            if (end == std::string_view::npos || line.substr(end) == "\\")
                refuse("the text has no closing quote");
            *target_ += line.substr(0, end);
            const bool isClosed = line[end] == '"';
            line.remove_prefix(end + 1);
            if (isClosed)
                return;
            *target_ += takeEscape(line);
        }
    }

    char takeEscape(std::string_view& line) const {
        constexpr std::string_view letters = "ntrabfv\\\"'?";
        constexpr std::string_view meanings = "\n\t\r\a\b\f\v\\\"'?";
        if (const std::size_t index = letters.find(line[0]); index != std::string_view::npos) {
            line.remove_prefix(1);
            return meanings[index];
        }
        const bool isHexadecimal = line[0] == 'x';
        const std::string_view digits = isHexadecimal ? line.substr(1, 2) : line.substr(0, 3);
        unsigned char byte = 0;
        const auto [end, error] =
            std::from_chars(digits.data(), digits.data() + digits.size(), byte, isHexadecimal ? 16 : 8);
        if (error != std::errc())
            refuse(concat("the backslash before ", quote(line), " starts no escape"), "write \\\\ for a backslash");
        line.remove_prefix(static_cast<std::size_t>(end - line.data()));
        return static_cast<char>(byte);
    }

    void finishEntry() {
        requireString();
        Draft draft = std::exchange(draft_, {});
        target_ = nullptr;
        if (!draft.text && !draft.context)
            return;
        if (!draft.text || draft.entry.forms.empty())
            catalogue_.failAt(draft.entry.line, draft.text ? "this entry has no msgstr" : "this entry has no msgid");
        const bool isHeader = draft.text->empty() && !draft.context;
        if (isHeader)
            readHeader(draft.entry);
        if (isHeader || draft.isFuzzy)
            draft.entry.forms.clear();
        // Escapes may have made bytes that are not UTF-8.
        for (std::string& form : draft.entry.forms)
            form = decodeText(std::move(form));
        draft.entry.hasPlural = draft.plural.has_value();
        const int line = draft.entry.line;
        const auto [known, isNew] =
            catalogue_.entries_.try_emplace(entryKey(draft.context, *draft.text), std::move(draft.entry));
        if (!isNew)
            catalogue_.failAt(line, concat(quote(*draft.text), " is already in line ", known->second.line));
    }

    void readHeader(const Catalogue::Entry& entry) {
        for (std::string_view rest = entry.forms[0]; !rest.empty();) {
            const std::string_view line = takeLine(rest);
            const std::string_view count = settingIn(line, "nplurals", ";");
            if (!startsWithIgnoringCase(line, "Plural-Forms:") || count == "INTEGER" ||
                line.find('=') == std::string_view::npos)
                continue;
            catalogue_.ruleLine_ = entry.line;
            if (std::from_chars(count.data(), count.data() + count.size(), catalogue_.formCount_).ec != std::errc())
                catalogue_.failAt(entry.line, "the header's Plural-Forms has no number for nplurals");
            catalogue_.pluralRule_ = settingIn(line, "plural", ";");
            static_cast<void>(catalogue_.formFor(1));
        }
    }

    /// With too few forms in the header, a wrong one would be taken.
    void checkForms() const {
        int first = 0;
        for (const auto& [key, entry] : catalogue_.entries_)
            if (entry.forms.size() > catalogue_.formCount_ && !entry.forms.back().empty() &&
                (first == 0 || entry.line < first))
                first = entry.line;
        if (first != 0)
            catalogue_.failAt(first, concat("this entry has more than the header's ", catalogue_.formCount_, " forms"),
                              "give the header the language's Plural-Forms");
    }

    Catalogue& catalogue_;
    int line_ = 1;
    Draft draft_;
    /// What the next string is added to.
    std::string* target_ = nullptr;
    int lineLackingString_ = 0;
};

Catalogue::Catalogue(std::string path, std::string_view bytes) : path_(std::move(path)) {
    CatalogueReader(*this).read(bytes);
}

void Catalogue::failAt(int line, std::string message, std::string suggestion) const {
    Failure failure(std::move(message), std::move(suggestion));
    failure.error.location = {path_, line, 1, {}};
    throw failure; // NOLINT(misc-throw-by-value-catch-by-reference)
}

std::uint64_t Catalogue::formFor(std::uint64_t count) const {
    std::uint64_t form = 0;
    try {
        form = applyPluralRule(pluralRule_, count);
    } catch (const Failure& failure) {
        failAt(ruleLine_, failure.error.message);
    }
    if (form >= formCount_)
        failAt(ruleLine_,
               concat("the rule for plurals gives ", form, " for ", count, ", but nplurals is ", formCount_));
    return form;
}

const std::string* Catalogue::find(const SourceText& source) const {
    const auto found = entries_.find(entryKey(source.context, source.text));
    if (found == entries_.end())
        return nullptr;
    const Entry& entry = found->second;
    // An entry from before the text had a plural serves for one thing alone.
    if (source.count && !entry.hasPlural && *source.count != 1)
        return nullptr;
    const std::uint64_t form = entry.hasPlural ? formFor(source.count.value_or(1)) : 0;
    return form < entry.forms.size() && !entry.forms[form].empty() ? &entry.forms[form] : nullptr;
}

} // namespace heitml
