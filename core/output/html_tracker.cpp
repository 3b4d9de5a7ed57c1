// Follows the tokenizer of the HTML standard. Of tree construction it needs only whether it is inside SVG or MathML,
// where `title` and its like hold markup. `noscript` is read as markup, which is the reading that shows it.
#include "output/trackers.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

using State = HtmlState;

/// In the order of Element.
constexpr auto elementNames =
    std::to_array<std::string_view>({"title", "textarea", "xmp", "iframe", "noembed", "noframes", "script", "style",
                                     "svg", "math", "base", "object", "embed", "animate", "set"});
static_assert(elementNames.size() == static_cast<std::size_t>(Element::Other));

/// All but the first ten always hold a URL.
constexpr auto attributeNames = std::to_array<std::string_view>(
    {"on",   "style", "srcdoc",     "data",     "codebase", "values",     "to",       "from",     "by",     "type",
     "href", "src",   "xlink:href", "action",   "poster",   "formaction", "longdesc", "manifest", "usemap", "icon",
     "cite", "ping",  "background", "xml:base", "lowsrc",   "dynsrc",     "profile",  "archive",  "classid"});
constexpr std::size_t firstUrlName = 10;

/// Scripts of these types never run, and hold templates for the page's own scripts.
constexpr auto markupTypes = std::to_array<std::string_view>(
    {"text/template", "text/html", "text/tmpl", "text/x-template", "text/x-tmpl", "text/ng-template",
     "text/x-handlebars", "text/x-handlebars-template", "text/x-jquery-tmpl", "text/x-jsrender", "x-tmpl-mustache"});

constexpr auto declarations = std::to_array<std::string_view>({"--", "[CDATA["});

/// How far `<!--` and `<script` have led a script's text into the standard's escaped states.
enum ScriptEscape : std::uint8_t { Unescaped, Escaped, DoubleEscaped };

Element elementOf(const WordMatch& word) {
    const auto* const found = std::find(elementNames.begin(), elementNames.end(), word.letters(elementNames));
    return static_cast<Element>(found - elementNames.begin());
}

Attribute attributeOf(std::string_view name, Element element) {
    if (name == "style")
        return Attribute::Style;
    if (name == "srcdoc")
        return Attribute::Document;
    if (element == Element::Script && name == "type")
        return Attribute::ScriptType;
    if (element == Element::Object && (name == "data" || name == "codebase"))
        return Attribute::CodeUrl;
    if ((element == Element::Animate || element == Element::Set) &&
        (name == "values" || name == "to" || name == "from" || name == "by"))
        return Attribute::UrlList;
    if (std::find(attributeNames.begin() + firstUrlName, attributeNames.end(), name) == attributeNames.end())
        return Attribute::Plain;
    const bool loadsCode = element == Element::Script || element == Element::Base || element == Element::Embed;
    return loadsCode ? Attribute::CodeUrl : Attribute::Url;
}

bool endsName(char character) {
    return isSpace(character) || character == '/' || character == '>';
}

class HtmlTracker {
public:
    explicit HtmlTracker(Context& context) : context_(context) {}

    void take(char character) {
        if (context_.state >= State::RawText)
            takeRaw(character);
        else if (context_.state >= State::Declaration)
            takeComment(character);
        else if (context_.state >= State::BeforeValue)
            takeValue(character);
        else
            takeTag(character);
    }

private:
    /// Forgets all that the new state has no use for, so that equal places compare equal.
    void restart(State state, Element element = Element::Other) {
        context_ = {
            .language = Language::Html, .state = state, .element = element, .foreignDepth = context_.foreignDepth};
    }

    void takeTag(char character) {
        switch (context_.state) {
        case State::Data:
            context_.state = character == '<' ? State::TagOpen : State::Data;
            return;
        case State::TagOpen:
        case State::EndTagOpen:
            return takeTagStart(character);
        case State::TagName:
            if (!endsName(character))
                return context_.word.add(elementNames, toLower(character));
            endTagName();
            return takeBetweenAttributes(character);
        case State::Name:
            if (!endsName(character) && character != '=')
                return addToName(character);
            if (context_.attribute != Attribute::Script)
                context_.attribute = attributeOf(context_.word.letters(attributeNames), context_.element);
            context_.word = {};
            context_.state = State::AfterName;
            [[fallthrough]];
        case State::AfterName:
            if (character == '=')
                return startValue();
            if (isSpace(character))
                return;
            [[fallthrough]];
        default:
            return takeBetweenAttributes(character);
        }
    }

    void takeTagStart(char character) {
        const bool isEnd = context_.state == State::EndTagOpen;
        if (isLetter(character)) {
            restart(State::TagName, isEnd ? Element::EndTag : Element::Other);
            context_.word.add(elementNames, toLower(character));
        } else if (isEnd) {
            context_.state = character == '>' ? State::Data : State::BogusComment;
        } else if (character != '<') {
            context_.state = character == '/'   ? State::EndTagOpen
                             : character == '!' ? State::Declaration
                             : character == '?' ? State::BogusComment
                                                : State::Data;
        }
    }

    void endTagName() {
        const Element element = elementOf(context_.word);
        if (context_.element != Element::EndTag)
            context_.element = element;
        else if ((element == Element::Svg || element == Element::Math) && context_.foreignDepth > 0)
            --context_.foreignDepth;
    }

    void takeBetweenAttributes(char character) {
        if (character == '>')
            return endTag();
        restart(character == '/'     ? State::SelfClosing
                : isSpace(character) ? State::BeforeName
                                     : State::Name,
                context_.element);
        if (context_.state == State::Name)
            addToName(character);
    }

    void addToName(char character) {
        context_.word.add(attributeNames, toLower(character));
        if (context_.word.letters(attributeNames) == "on")
            context_.attribute = Attribute::Script;
    }

    void endTag() {
        const Element element = context_.element;
        const bool isForeign = context_.foreignDepth > 0;
        const bool isEmpty = context_.state == State::SelfClosing;
        if ((element == Element::Svg || element == Element::Math) && !isEmpty && context_.foreignDepth < 0xFF)
            ++context_.foreignDepth;
        if (element == Element::MarkupScript) {
            restart(State::RawText, Element::Script);
            context_.attribute = Attribute::Document;
            return;
        }
        if (element > Element::Style || (isForeign && (isEmpty || element < Element::Script)))
            return restart(State::Data);
        restart(State::RawText, element);
        if (element == Element::Script) {
            context_.inner = Inner::Code;
            // There, references are decoded unless they stand in a CDATA section.
            context_.doubt = isForeign ? Doubt::Lasting : Doubt::None;
        }
    }

    void startValue() {
        context_.state = State::BeforeValue;
        if (context_.attribute == Attribute::Script)
            context_.inner = Inner::Code;
        else if (context_.attribute >= Attribute::Url && context_.attribute <= Attribute::UrlList)
            context_.inner = Inner::UrlStart;
    }

    void takeValue(char character) {
        if (context_.state < State::Value) {
            if (isSpace(character))
                return;
            context_.state = State::Value;
            if (character == '"' || character == '\'') {
                context_.delimiter = character;
                return;
            }
        }
        if (context_.delimiter != '\0' ? character == context_.delimiter : isSpace(character) || character == '>')
            endValue(character);
        else if (context_.attribute == Attribute::ScriptType)
            context_.innerWord.add(markupTypes, toLower(character));
        else if (context_.inner != Inner::None)
            trackValue(context_, character);
    }

    void endValue(char character) {
        if (context_.attribute == Attribute::ScriptType && context_.foreignDepth == 0 &&
            std::ranges::count(markupTypes, context_.innerWord.letters(markupTypes)) > 0)
            context_.element = Element::MarkupScript;
        takeBetweenAttributes(context_.delimiter != '\0' ? ' ' : character);
    }

    void takeComment(char character) {
        std::uint8_t& run = context_.count;
        const State state = context_.state;
        if (state == State::Declaration)
            return takeDeclaration(character);
        if (character == '>' && (run == 2 || (state != State::Comment && state != State::Cdata)))
            return restart(State::Data);
        if (state == State::BogusComment)
            return;
        const bool continuesRun = character == (state == State::Cdata ? ']' : '-');
        if (state != State::Cdata)
            context_.state = character == '!' && run == 2                               ? State::CommentBang
                             : state == State::CommentStart && continuesRun && run == 0 ? State::CommentStart
                                                                                        : State::Comment;
        run = continuesRun ? static_cast<std::uint8_t>(std::min(run + 1, 2)) : 0;
    }

    void takeDeclaration(char character) {
        context_.word.add(declarations, character);
        const std::string_view letters = context_.word.letters(declarations);
        if (letters == declarations[0])
            restart(State::CommentStart);
        else if (letters == declarations[1])
            restart(context_.foreignDepth > 0 ? State::Cdata : State::BogusComment);
        else if (letters.empty())
            restart(character == '>' ? State::Data : State::BogusComment);
    }

    void takeRaw(char character) {
        if (context_.isInScript())
            trackScript(context_, character);
        const State state = context_.state;
        if (state >= State::RawStartName && isLetter(character))
            return context_.word.add(elementNames, toLower(character));
        if (state >= State::RawStartName && endsName(character) && elementOf(context_.word) == context_.element) {
            if (state == State::RawEndName && context_.count != DoubleEscaped) {
                restart(State::BeforeName, Element::EndTag);
                return takeBetweenAttributes(character);
            }
            context_.count = state == State::RawStartName ? DoubleEscaped : Escaped;
        }
        context_.word = {};
        context_.state = character == '<'                              ? State::RawOpen
                         : character == '/' && state == State::RawOpen ? State::RawEndName
                         : context_.element == Element::Script         ? nextInScript(state, character)
                                                                       : State::RawText;
    }

    State nextInScript(State state, char character) {
        if (context_.count == Unescaped) {
            if (state == State::RawBangDash && character == '-') {
                context_.count = Escaped;
                context_.inner = context_.inner == Inner::Code ? Inner::LineComment : context_.inner;
                return State::RawDashes;
            }
            return state == State::RawOpen && character == '!'   ? State::RawBang
                   : state == State::RawBang && character == '-' ? State::RawBangDash
                                                                 : State::RawText;
        }
        if (character == '-')
            return state == State::RawDash || state == State::RawDashes ? State::RawDashes : State::RawDash;
        if (character == '>' && state == State::RawDashes)
            context_.count = Unescaped;
        if (state != State::RawOpen || context_.count != Escaped || !isLetter(character))
            return State::RawText;
        context_.word.add(elementNames, toLower(character));
        return State::RawStartName;
    }

    Context& context_;
};

/// The one character that can end this state, if there is just one; else NUL.
char onlyExit(const Context& context) {
    if (context.state == State::Data || (context.state == State::RawText && context.element != Element::Script))
        return '<';
    const bool isOpaque = context.inner == Inner::None && context.attribute != Attribute::ScriptType;
    return context.state == State::Value && isOpaque ? context.delimiter : '\0';
}

} // namespace

void trackHtml(Context& context, std::string_view text) {
    HtmlTracker tracker(context);
    for (std::size_t offset = 0; offset < text.size(); ++offset) {
        if (const char exit = onlyExit(context); exit != '\0' && (offset = text.find(exit, offset)) > text.size())
            return;
        tracker.take(text[offset]);
    }
}

} // namespace heitml
