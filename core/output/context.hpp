// Where in a document the next byte will land. A context depends only on the text before it, however that was split,
// and on the few marks that placement.cpp leaves to say that the text was a value.
// This file names every context; the trackers move between them, and placement.cpp picks the escaper for each.
#pragma once

#include "output/word_match.hpp"
#include "support/rules.hpp"

#include <cstdint>
#include <cstring>
#include <string_view>

namespace heitml {

/// What kind of document an output is.
enum class Language : std::uint8_t {
    /// Values are written as they are.
    Plain,
    Html,
    /// XHTML and SVG: HTML's scripts, styles and URLs, in a document that an XML parser reads.
    Xhtml,
    Xml,
    Script,
    Css,
    Csv,
    /// The output's Collector decides what a value becomes, as for SQL.
    Delegated,
};

/// A summary for the machine's fast paths. Up to UrlQuery, one fixed escaper serves and leaves the context as it was;
/// in UrlPath that holds for integers.
enum class Place : std::uint8_t { Raw, Text, Attribute, UrlQuery, UrlPath, Other };

/// The states of the HTML standard's tokenizer, merged where they do not differ for us.
enum class HtmlState : std::uint8_t {
    Data,

    TagOpen,
    EndTagOpen,
    TagName,
    SelfClosing,
    BeforeName,
    Name,
    AfterName,

    BeforeValue,
    /// As BeforeValue, after an empty value was printed. If nothing is joined to that, it needs quotes.
    AfterEmptyValue,
    Value,
    ValueReference,
    ValueDecimal,
    ValueHexadecimal,

    Declaration,
    /// In XML, a processing instruction.
    BogusComment,
    CommentStart,
    Comment,
    CommentBang,
    Cdata,
    /// All of a tag or a declaration in plain XML, where names mean nothing. A delimiter says that this is a value.
    XmlTag,

    RawText,
    RawOpen,
    RawBang,
    RawBangDash,
    RawDash,
    RawDashes,
    RawStartName,
    RawEndName,
};

/// The tag being read, or the element whose raw text this is. Those up to Style have raw text, and those up to
/// Plaintext change how the text in them is read.
enum class Element : std::uint8_t {
    Title,
    Textarea,
    Xmp,
    Iframe,
    Noembed,
    Noframes,
    Script,
    Style,
    Svg,
    Math,
    Noscript,
    Plaintext,
    Pre,
    Listing,
    Meta,
    Base,
    Object,
    Embed,
    Animate,
    Set,
    Other,
    /// The start tag of a script whose type says that it holds markup.
    MarkupScript,
    /// A `meta` whose `http-equiv` has said `refresh`.
    RefreshMeta,
    EndTag,
};

enum class Attribute : std::uint8_t {
    Plain,
    Url,
    /// What it names runs with the page's rights.
    CodeUrl,
    /// URLs between semicolons, which an SVG animation may give to a link.
    UrlList,
    /// Images with their sizes, as in `srcset`.
    SourceSet,
    /// The `content` of a `meta`, for as long as it reads like a refresh.
    Refresh,
    Script,
    /// htmx's list of events, with scripts in square brackets.
    Trigger,
    /// After the author's own `javascript:`.
    ScriptUrl,
    Style,
    /// Markup inside markup: `srcdoc`, and the text of a MarkupScript.
    Document,
    ScriptType,
    HeaderName,
};

/// The state of the language inside an attribute or element, or of a whole response that is not HTML.
enum class Inner : std::uint8_t {
    None,

    UrlStart,
    UrlScheme,
    UrlAfterScheme,
    UrlSlash,
    UrlBeforeHost,
    UrlHost,
    UrlPath,
    UrlQuery,

    Code,
    /// The next character tells a comment from a division or a regular expression.
    Slash,
    SingleQuoted,
    DoubleQuoted,
    Template,
    Regex,
    RegexClass,
    LineComment,
    BlockComment,
    BlockCommentStar,

    FieldStart,
    Field,
    QuotedFieldStart,
    QuotedField,
    AfterQuote,
};

/// The state of a language that has URLs inside it. While one is read, Inner follows that.
enum class Phase : std::uint8_t {
    None,

    /// Where a URL may start with a quote.
    BeforeUrl,
    BareUrl,
    SingleQuoted,
    DoubleQuoted,

    StyleSlash,
    StyleComment,
    StyleCommentStar,

    AfterComma,
    Descriptors,

    Delay,
    AfterDelay,
    Label,
};

/// What came last, as far as the inner language cares.
enum class Previous : std::uint8_t {
    Operator,
    Operand,
    /// `)`, `}`, `++`, or an operand and a line break, after which only a parser knows whether a slash divides.
    Either,
    Word,
    /// `if` or a loop's keyword.
    Control,
    /// A number that may still get its decimal point.
    Digits,
    /// Inside a name's `\u{…}`.
    BracedEscape,
    Hash,
    Dot,
    Dots,
    Plus,
    Minus,
    Dashes,
    Backslash,
    Dollar,
    Less,
    LessBang,
    LessBangDash,
    /// A backslash and CR, which continue a string even if LF follows.
    Continuation,

    /// The start tag of a `textarea` or `pre`, after which a browser drops a line break.
    StartTag,
    /// A printed value is part of what may become a URL's scheme.
    ValueInScheme,
    ValueInTagName,
    /// An empty value was printed where an attribute's name may stand.
    EmptyName,

    /// A value has left one `]`, or two, which the text after it must not make a `]]>`.
    OneBracket,
    TwoBrackets,
    /// A `>` would complete a `]]>` or `?>` that a value has a part in.
    AlmostEnded,
};

/// Whether a browser might read the script otherwise than the tracker did.
enum class Doubt : std::uint8_t { None, ThisLine, Lasting };

/// Sixteen bytes without padding, so that comparing and copying one is two moves.
struct Context {
    Place place = Place::Other;
    Language language : 3 = Language::Delegated;
    Phase phase : 5 = Phase::None;

    HtmlState state = HtmlState::Data;
    Element element = Element::Other;
    Attribute attribute : 4 = Attribute::Plain;
    /// The open parentheses in the head of a script's `if` or loop, after which a statement starts.
    std::uint8_t headDepth : 4 = 0;
    /// The quote round an attribute's value, or NUL.
    char delimiter = '\0';
    WordMatch word{};
    /// How many `svg` and `math` elements are open.
    std::uint8_t foreignDepth = 0;
    /// By state: the dashes or brackets just read, the number in a reference, or how far a script is escaped.
    std::uint8_t count = 0;

    Inner inner = Inner::None;
    Previous previous = Previous::Operator;
    WordMatch innerWord{};
    /// The open braces inside a template string, a bit for each below a leading 1; a set bit is a `${`. In a Trigger,
    /// square brackets count too.
    std::uint8_t braces = 1;
    Doubt doubt : 2 = Doubt::None;
    /// Which start of a blank outside ASCII a script has just had.
    std::uint8_t partialBlank : 4 = 0;
    /// After a backslash in CSS, or in a script's name.
    bool isEscaped : 1 = false;
    /// The author's own text is in this URL's path.
    bool hasAuthoredPath : 1 = false;

    /// GCC 12 cannot give bit-fields their defaults in an aggregate.
    Context() = default;
    static Context startOf(Language language);
    bool operator==(const Context& other) const { return std::memcmp(this, &other, sizeof(Context)) == 0; }

    /// Forgets what belongs to the inner state that it leaves.
    void enter(Inner next, Previous last = Previous::Operator) {
        inner = next;
        previous = last;
        innerWord = {};
        hasAuthoredPath = false;
    }

    [[nodiscard]] bool isXml() const { return language == Language::Xhtml || language == Language::Xml; }
    /// Where a tag's or an attribute's name may stand.
    [[nodiscard]] bool isInTag() const { return state >= HtmlState::TagOpen && state <= HtmlState::AfterName; }
    [[nodiscard]] bool isInValue() const {
        return state >= HtmlState::BeforeValue && state <= HtmlState::ValueHexadecimal;
    }
    [[nodiscard]] bool isInReference() const { return isInValue() && state >= HtmlState::ValueReference; }
    [[nodiscard]] bool isInUrl() const { return inner >= Inner::UrlStart && inner <= Inner::UrlQuery; }
    [[nodiscard]] bool isInScript() const { return inner >= Inner::Code && inner <= Inner::BlockCommentStar; }
    [[nodiscard]] bool isInScriptString() const { return inner >= Inner::SingleQuoted && inner <= Inner::Template; }
    [[nodiscard]] bool isInStyle() const {
        return language == Language::Css || (attribute == Attribute::Style && isInValue()) ||
               (element == Element::Style && state >= HtmlState::RawText);
    }
};
static_assert(sizeof(Context) == 16);

/// The rules matter only to text that names an attribute.
Context advance(Context context, std::string_view text, const Rules& rules = {});

/// Whether what was escaped for one context is as harmless in the other.
bool isSamePlace(const Context& left, const Context& right);

} // namespace heitml
