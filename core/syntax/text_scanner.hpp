// HTML mode: copies text up to the next heitml tag, dropping what the edition takes for comments. It follows the markup
// just far enough to know where edition 1's `/*` and `%>` are ordinary text. Escaping does not rely on it.
#pragma once

#include "support/arena.hpp"
#include "support/ascii.hpp"
#include "support/rules.hpp"
#include "syntax/extent_observer.hpp"
#include "syntax/lexer.hpp"
#include "syntax/script_text.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

/// Which names are tags at the place being read.
class TagNames {
public:
    virtual ~TagNames() = default;
    [[nodiscard]] virtual bool isTag(std::string_view name) const = 0;
    [[nodiscard]] virtual bool isUserTag(std::string_view name) const = 0;
    /// From edition 3: a start tag in markup that is none of them, and no custom element. The name lies in the text.
    virtual void noteUnknownTag(std::string_view name) const = 0;
};

struct TextMode {
    enum class State : std::uint8_t { Markup, Tag, BeforeValue, AttributeValue, Script, Sql, Shell };

    State state = State::Markup;
    /// Ends the attribute value, or the string in a style or statement. NUL when none is open.
    char quote = '\0';
    /// "script" or "style", in that start tag and up to its end tag.
    std::string_view rawElement{};
    ScriptText script{};

    [[nodiscard]] bool isJavaScript() const {
        return state == State::Script && equalsIgnoringCase(rawElement, "script");
    }
    [[nodiscard]] bool isQuoted() const { return quote != '\0' || script.isInLiteral(); }
};

/// Is told what edition 1 meets in a file's text, by offset and in order.
class TextObserver {
public:
    virtual ~TextObserver() = default;
    /// A `<` outside HTML tags and scripts.
    virtual void noteMarkup(std::size_t offset) = 0;
    /// A comment or an editor escape.
    virtual void noteDropped(std::size_t start, std::size_t end, const TextMode& mode) = 0;
    /// What edition 2 would drop.
    virtual void noteTemplateComment(std::size_t offset) = 0;
};

/// `script` and `style`.
bool holdsCode(std::string_view element);

class TextScanner {
public:
    struct Piece {
        std::string_view text;
        /// Where the text ended: at a tag's `<`, a stop character or the end of the file.
        std::size_t end = 0;
        /// Where the tag's first statement starts; 0 when no tag follows.
        std::size_t statement = 0;
    };

    TextScanner(const Lexer& lexer, const TagNames& names, Arena& arena, const Rules& rules)
        : lexer_(lexer), text_(lexer.text()), names_(names), arena_(arena), rules_(rules) {}

    /// `stop` also ends the text: a quote, or a blank for the end of an unquoted attribute value, or `;` for one
    /// that a semicolon ends as well.
    Piece scan(std::size_t offset, char stop);

    [[nodiscard]] bool isInEditorEscape() const { return isEditorEscapeOpen_; }

    TextMode mode;
    /// Null unless the page is being checked.
    TextObserver* observer = nullptr;
    /// If set, gets an entry for each comment and escape that is dropped.
    std::vector<Resumption>* resumptions = nullptr;

private:
    [[nodiscard]] std::size_t statementAfter(std::size_t bracket) const;
    [[nodiscard]] bool isStop(std::size_t offset, char stop) const;
    [[nodiscard]] bool allowsComment(std::size_t offset) const;
    [[nodiscard]] bool isTagEscape(std::size_t offset) const;
    [[nodiscard]] std::size_t slashCommentEnd(std::size_t offset) const;
    [[nodiscard]] std::size_t templateCommentEnd(std::size_t offset) const;
    std::size_t editorEscapeEnd(std::size_t offset, char stop);
    std::size_t droppedEnd(std::size_t offset, char stop);
    void keepApart(std::size_t start, std::size_t end);
    std::size_t follow(std::size_t offset);
    void checkElement(std::size_t bracket);
    void followMarkup(std::size_t offset);
    std::size_t followString(std::size_t offset);

    const Lexer& lexer_;
    std::string_view text_;
    const TagNames& names_;
    Arena& arena_;
    const Rules rules_;
    bool isEditorEscapeOpen_ = false;
    /// The end of the latest HTML comment, CDATA section or formula, where any name may follow a `<`.
    std::size_t freeTextEnd_ = 0;
    std::string joined_;
};

} // namespace heitml
