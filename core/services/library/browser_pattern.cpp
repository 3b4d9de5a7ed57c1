#include "services/library/browser_pattern.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <system_error>
#include <vector>

namespace heitml {
namespace {

constexpr std::string_view anyCharacter = "(?s:.)";
constexpr std::string_view nothing = "(?:(?!))";
constexpr char32_t firstSurrogate = 0xD800;
constexpr char32_t firstLowSurrogate = 0xDC00;
constexpr char32_t lastSurrogate = 0xDFFF;

/// Pairs of JavaScript's long name of a general category and the short one, which is all that PCRE2 knows.
constexpr std::string_view categories =
    " Letter=L Cased_Letter=LC Uppercase_Letter=Lu Lowercase_Letter=Ll Titlecase_Letter=Lt Modifier_Letter=Lm"
    " Other_Letter=Lo Mark=M Combining_Mark=M Nonspacing_Mark=Mn Spacing_Mark=Mc Enclosing_Mark=Me Number=N"
    " Decimal_Number=Nd digit=Nd Letter_Number=Nl Other_Number=No Punctuation=P punct=P Connector_Punctuation=Pc"
    " Dash_Punctuation=Pd Open_Punctuation=Ps Close_Punctuation=Pe Initial_Punctuation=Pi Final_Punctuation=Pf"
    " Other_Punctuation=Po Symbol=S Math_Symbol=Sm Currency_Symbol=Sc Modifier_Symbol=Sk Other_Symbol=So Separator=Z"
    " Space_Separator=Zs Line_Separator=Zl Paragraph_Separator=Zp Other=C Control=Cc cntrl=Cc Format=Cf Surrogate=Cs"
    " Private_Use=Co Unassigned=Cn ";

/// The inside of the class that \d, \s or \w stands for, or empty.
std::string_view shorthand(char letter) {
    switch (letter) {
    case 'd':
        return "0-9";
    case 'w':
        return "0-9A-Za-z_";
    case 's':
        return R"(\t-\r\x{2028}\x{2029}\x{feff}\p{Zs})";
    default:
        return {};
    }
}

std::string spelled(char32_t code) {
    std::array<char, 8> digits{};
    const char* const end = std::to_chars(digits.data(), digits.data() + digits.size(), std::uint32_t{code}, 16).ptr;
    return concat("\\x{", std::string_view(digits.data(), end), '}');
}

/// UTF-8 has no surrogates, so they match nothing.
std::string rangeOf(char32_t first, char32_t last) {
    const auto isSurrogate = [](char32_t code) { return code >= firstSurrogate && code <= lastSurrogate; };
    if (isSurrogate(first) && isSurrogate(last))
        return {};
    return concat(spelled(isSurrogate(first) ? lastSurrogate + 1 : first), '-',
                  spelled(isSurrogate(last) ? firstSurrogate - 1 : last));
}

/// What a class or an escape matches: the inside of one PCRE2 class, or any of the other expressions.
struct Set {
    std::string inside;
    std::vector<std::string> others;

    void add(const Set& more) {
        inside += more.inside;
        others.insert(others.end(), more.others.begin(), more.others.end());
    }

    [[nodiscard]] std::string expression() const {
        if (others.empty())
            return inside.empty() ? std::string(nothing) : concat('[', inside, ']');
        std::string text = "(?:";
        for (const std::string& other : others)
            text += concat(other, '|');
        return concat(text, Set{inside, {}}.expression(), ')');
    }

    [[nodiscard]] Set complement() const {
        if (others.empty() && !inside.empty())
            return {{}, {concat("[^", inside, ']')}};
        return {{}, {concat("(?!", expression(), ')', anyCharacter)}};
    }
};

class Translator {
public:
    /// Without nesting, a `[` in a class is that character.
    Translator(std::string_view pattern, bool nests) : rest_(pattern), nests_(nests) {}

    /// Nothing if a class is left open.
    std::optional<std::string> translate() {
        std::string text;
        while (!rest_.empty())
            text += readAtom();
        return isWhole_ ? std::optional(text) : std::nullopt;
    }

private:
    static constexpr unsigned deepestClass = 32;

    bool accept(std::string_view start) {
        const bool isThere = rest_.starts_with(start);
        rest_.remove_prefix(isThere ? start.size() : 0);
        return isThere;
    }

    std::string_view take(std::size_t size) {
        const std::string_view taken = rest_.substr(0, size);
        rest_.remove_prefix(taken.size());
        return taken;
    }

    std::string_view takeUpTo(char end) {
        const std::string_view taken = take(rest_.find(end));
        take(1);
        return taken;
    }

    std::string readAtom() {
        constexpr std::string_view boundary = "(?<=[0-9A-Za-z_])(?![0-9A-Za-z_])|(?<![0-9A-Za-z_])(?=[0-9A-Za-z_])";
        if (accept("["))
            return readClass(0).expression();
        if (accept("."))
            return R"([^\n\r\x{2028}\x{2029}])";
        if (accept("$"))
            return "\\z";
        if (accept("\\b"))
            return concat("(?=", boundary, ')');
        if (accept("\\B"))
            return concat("(?!", boundary, ')');
        if (!rest_.starts_with('\\'))
            return std::string(take(1));
        // A reference to a group that took no part matches the empty text.
        if (accept("\\k<")) {
            const std::string_view name = takeUpTo('>');
            return concat("(?(<", name, ">)\\k<", name, ">)");
        }
        if (rest_.size() > 1 && isDigit(rest_[1]) && rest_[1] != '0') {
            const std::string_view number = take(rest_.find_first_not_of("0123456789", 1)).substr(1);
            return concat("(?(", number, ")\\g{", number, "})");
        }
        if (const std::optional<Set> set = readSetEscape())
            return set->expression();
        if (const std::optional<char32_t> code = readCharacter())
            return Set{rangeOf(*code, *code), {}}.expression();
        return std::string(take(2));
    }

    std::optional<Set> readSetEscape() {
        if (rest_.size() < 2 || rest_[0] != '\\')
            return std::nullopt;
        const char letter = rest_[1];
        if (rest_.substr(2).starts_with('{') && (letter == 'p' || letter == 'P')) {
            take(3);
            return Set{concat('\\', letter, '{', propertyName(takeUpTo('}')), '}'), {}};
        }
        const bool isNegated = letter == 'D' || letter == 'S' || letter == 'W';
        const Set set{std::string(shorthand(isNegated ? static_cast<char>(letter - 'A' + 'a') : letter)), {}};
        if (set.inside.empty())
            return std::nullopt;
        take(2);
        return isNegated ? set.complement() : set;
    }

    static std::string_view propertyName(std::string_view name) {
        if (name.starts_with("gc=") || name.starts_with("General_Category="))
            name.remove_prefix(name.find('=') + 1);
        const std::size_t found = categories.find(concat(' ', name, '='));
        if (found == std::string_view::npos)
            return name;
        const std::string_view rest = categories.substr(found + name.size() + 2);
        return rest.substr(0, rest.find(' '));
    }

    /// Takes the start and that many hexadecimal digits, or nothing.
    std::optional<char32_t> readCode(std::string_view start, std::size_t count, std::string_view end = {}) {
        if (!rest_.starts_with(start) || rest_.size() - start.size() < count)
            return std::nullopt;
        const std::string_view digits = rest_.substr(start.size(), count);
        std::uint32_t code = 0;
        const auto [stop, error] = std::from_chars(digits.data(), digits.data() + count, code, 16);
        if (error != std::errc() || stop != digits.data() + count)
            return std::nullopt;
        take(start.size() + count + end.size());
        return code;
    }

    std::optional<char32_t> readCodeEscape() {
        if (rest_.starts_with("\\u{") || rest_.starts_with("\\x{"))
            return readCode(rest_.substr(0, 3), rest_.find('}') - 3, "}");
        if (const auto code = readCode("\\x", 2))
            return code;
        const std::optional<char32_t> code = readCode("\\u", 4);
        if (!code || *code < firstSurrogate || *code >= firstLowSurrogate)
            return code;
        const std::string_view afterFirst = rest_;
        if (const auto low = readCode("\\u", 4); low && *low >= firstLowSurrogate && *low <= lastSurrogate)
            return 0x10000 + ((*code - firstSurrogate) << 10U) + (*low - firstLowSurrogate);
        rest_ = afterFirst;
        return code;
    }

    /// Nothing, and takes nothing, at an escape that stands for no one character.
    std::optional<char32_t> readCharacter() {
        constexpr std::string_view letters = "0btnvfr";
        constexpr std::array<char32_t, 7> controls{0, '\b', '\t', '\n', '\v', '\f', '\r'};
        if (rest_.empty() || rest_ == "\\")
            return std::nullopt;
        if (rest_[0] == '\\') {
            if (const auto code = readCodeEscape())
                return code;
            if (letters.find(rest_[1]) != std::string_view::npos)
                return controls.at(letters.find(take(2)[1]));
            if (rest_.size() > 2 && rest_[1] == 'c' && isLetter(rest_[2]))
                return static_cast<char32_t>(take(3)[2] % 32);
            if (isLetter(rest_[1]) || isDigit(rest_[1]))
                return std::nullopt;
            take(1);
        }
        const Character character = decodeCharacter(rest_, 0);
        take(character.size);
        return character.code;
    }

    /// After `\q{`.
    Set readStrings() {
        Set set{{}, {std::string()}};
        while (!accept("}")) {
            if (accept("|")) {
                set.others.emplace_back();
            } else if (const auto code = readCharacter()) {
                set.others.back() += spelled(*code);
            } else {
                isWhole_ = false;
                break;
            }
        }
        return set;
    }

    Set readOperand(unsigned depth) {
        if (nests_ && depth < deepestClass && accept("["))
            return readClass(depth + 1);
        if (accept("\\q{"))
            return readStrings();
        if (const std::optional<Set> set = readSetEscape())
            return *set;
        const std::optional<char32_t> first = readCharacter();
        if (!first)
            return {std::string(take(2)), {}};
        const std::string_view afterFirst = rest_;
        if (!rest_.starts_with("-]") && !rest_.starts_with("--") && accept("-"))
            if (const std::optional<char32_t> last = readCharacter())
                return {rangeOf(*first, *last), {}};
        rest_ = afterFirst;
        return {rangeOf(*first, *first), {}};
    }

    /// After `[`.
    Set readClass(unsigned depth) {
        const bool isNegated = accept("^");
        Set set;
        while (!accept("]")) {
            if (rest_.empty()) {
                isWhole_ = false;
                break;
            }
            const bool hasRightSide = rest_.size() > 2 && rest_[2] != ']';
            if (hasRightSide && accept("--"))
                set = {{}, {concat("(?!", readOperand(depth).expression(), ')', set.expression())}};
            else if (hasRightSide && accept("&&"))
                set = {{}, {concat("(?=", readOperand(depth).expression(), ')', set.expression())}};
            else
                set.add(readOperand(depth));
        }
        return isNegated ? set.complement() : set;
    }

    std::string_view rest_;
    bool nests_;
    bool isWhole_ = true;
};

} // namespace

std::string translateBrowserPattern(std::string_view pattern) {
    for (const bool nests : {true, false})
        if (const std::optional<std::string> translated = Translator(pattern, nests).translate())
            return *translated;
    return std::string(pattern);
}

} // namespace heitml
