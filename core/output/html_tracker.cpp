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
constexpr auto elementNames = std::to_array<std::string_view>(
    {"title",    "textarea",  "xmp", "iframe",  "noembed", "noframes", "script", "style", "svg",     "math",
     "noscript", "plaintext", "pre", "listing", "meta",    "base",     "object", "embed", "animate", "set"});
static_assert(elementNames.size() == static_cast<std::size_t>(Element::Other));

constexpr auto headerNames = std::to_array<std::string_view>({"refresh"});

/// Scripts of these types never run, and hold templates for the page's own scripts.
constexpr auto markupTypes = std::to_array<std::string_view>(
    {"text/template", "text/html", "text/tmpl", "text/x-template", "text/x-tmpl", "text/ng-template",
     "text/x-handlebars", "text/x-handlebars-template", "text/x-jquery-tmpl", "text/x-jsrender", "x-tmpl-mustache"});

constexpr auto declarations = std::to_array<std::string_view>({"--", "[CDATA["});

/// How far `<!--` and `<script` have led a script's text into the standard's escaped states.
enum ScriptEscape : std::uint8_t { Unescaped, Escaped, DoubleEscaped };

/// In XHTML and SVG, a BogusComment that is a processing instruction ends only at `?>`.
enum InstructionPart : std::uint8_t { NoInstruction, InInstruction, AfterQuestionMark };

Element elementOf(const WordMatch& word) {
    return static_cast<Element>(word.indexIn(elementNames));
}

bool endsName(char character) {
    return isSpace(character) || character == '/' || character == '>';
}

class HtmlTracker {
public:
    HtmlTracker(Context& context, const Rules& rules) : context_(context), rules_(rules) {}

    void take(char character) {
        if (context_.previous == Previous::StartTag || context_.previous == Previous::EmptyName)
            context_.previous = Previous::Operator;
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
    /// Whether CDATA sections exist, `/>` ends any element, and `title` and its like hold markup.
    [[nodiscard]] bool followsXmlRules() const { return context_.foreignDepth > 0 || context_.isXml(); }

    /// Forgets all that the new state has no use for, so that equal places compare equal.
    void restart(State state, Element element = Element::Other) {
        const std::uint8_t foreignDepth = context_.foreignDepth;
        const Language language = context_.language;
        context_ = {};
        context_.language = language;
        context_.state = state;
        context_.element = element;
        context_.foreignDepth = foreignDepth;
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
                return trackAttributeName(context_, character, rules_);
            endAttributeName(context_, rules_);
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
        } else if (character == '?' && context_.isXml()) {
            context_.state = State::BogusComment;
            context_.count = InInstruction;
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
            trackAttributeName(context_, character, rules_);
    }

    void endTag() {
        const Element element = context_.element;
        const bool isEmpty = context_.state == State::SelfClosing;
        if ((element == Element::Svg || element == Element::Math) && !isEmpty && context_.foreignDepth < 0xFF)
            ++context_.foreignDepth;
        if (element == Element::MarkupScript && !(isEmpty && context_.isXml())) {
            restart(State::RawText, Element::Script);
            context_.attribute = Attribute::Document;
            return;
        }
        if (element > Element::Style || (followsXmlRules() && (isEmpty || element < Element::Script))) {
            restart(State::Data);
            if ((element == Element::Pre || element == Element::Listing) && !context_.isXml())
                context_.previous = Previous::StartTag;
            return;
        }
        restart(State::RawText, element);
        if (element == Element::Textarea)
            context_.previous = Previous::StartTag;
        if (element == Element::Script) {
            context_.inner = Inner::Code;
            // There, references are decoded unless they stand in a CDATA section.
            context_.doubt = context_.foreignDepth > 0 ? Doubt::Lasting : Doubt::None;
        }
    }

    void startValue() {
        context_.state = State::BeforeValue;
        if (context_.attribute == Attribute::Script)
            context_.inner = Inner::Code;
        else if (context_.attribute >= Attribute::Url && context_.attribute <= Attribute::SourceSet)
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
        else if (context_.attribute == Attribute::HeaderName)
            context_.innerWord.add(headerNames, toLower(character));
        else if (context_.attribute != Attribute::Plain)
            trackValue(context_, character);
    }

    void endValue(char character) {
        if (context_.attribute == Attribute::ScriptType && context_.foreignDepth == 0 &&
            context_.innerWord.indexIn(markupTypes) < markupTypes.size())
            context_.element = Element::MarkupScript;
        if (context_.attribute == Attribute::HeaderName && context_.innerWord.isWhole(headerNames))
            context_.element = Element::RefreshMeta;
        takeBetweenAttributes(context_.delimiter != '\0' ? ' ' : character);
    }

    void takeComment(char character) {
        std::uint8_t& run = context_.count;
        const State state = context_.state;
        if (state == State::Declaration)
            return takeDeclaration(character);
        if (state == State::BogusComment && run != NoInstruction && (character != '>' || run == InInstruction)) {
            run = character == '?' ? AfterQuestionMark : InInstruction;
            return;
        }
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
            restart(followsXmlRules() ? State::Cdata : State::BogusComment);
        else if (letters.empty())
            restart(character == '>' ? State::Data : State::BogusComment);
    }

    void takeRaw(char character) {
        if (context_.isInScript())
            trackScript(context_, character);
        else if (context_.element == Element::Style)
            trackStyle(context_, character);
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
    const Rules& rules_;
};

/// The one character that can end this state, if there is just one; else NUL.
char onlyExit(const Context& context) {
    if (context.state == State::Data || (context.state == State::RawText && context.element < Element::Script))
        return context.previous == Previous::StartTag ? '\0' : '<';
    return context.state == State::Value && context.attribute == Attribute::Plain ? context.delimiter : '\0';
}

} // namespace

std::string_view specialElementIn(const Context& context) {
    const Element element = elementOf(context.word);
    const bool isOrdinary = element > Element::Plaintext || (context.foreignDepth > 0 && element == Element::Title);
    return isOrdinary ? "" : context.word.letters(elementNames);
}

void trackHtml(Context& context, std::string_view text, const Rules& rules) {
    HtmlTracker tracker(context, rules);
    for (std::size_t offset = 0; offset < text.size(); ++offset) {
        if (const char exit = onlyExit(context); exit != '\0' && (offset = text.find(exit, offset)) > text.size())
            return;
        tracker.take(text[offset]);
    }
}

} // namespace heitml
