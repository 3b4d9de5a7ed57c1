// Seeded, so that a failure can be repeated.
#include "catch.hpp"
#include "db/sql_tracker.hpp"
#include "output/context.hpp"
#include "pages.hpp"
#include "support/concat.hpp"

#include <optional>
#include <random>

namespace heitml::test {
namespace {

class Chance {
public:
    std::size_t below(std::size_t count) { return engine_() % count; }
    std::string_view among(std::initializer_list<std::string_view> choices) {
        return choices.begin()[below(choices.size())];
    }

private:
    std::mt19937 engine_{20261220}; // NOLINT(cert-msc32-c,cert-msc51-cpp)
};

/// Source with as few parentheses as precedence allows, and its value; none after a division by zero.
struct Expression {
    std::string source;
    int level;
    std::optional<std::int32_t> value;
};

Expression makeExpression(Chance& chance, int depth) {
    if (depth == 0 || chance.below(5) == 0) {
        const std::string literal(chance.among({"0", "1", "2", "7", "-1", "-3", "65536", "2147483647", "-2147483648"}));
        const bool isVariable = chance.below(4) == 0;
        return {isVariable ? "x" : literal, 3, isVariable ? -5 : std::stoi(literal)};
    }
    const char sign = chance.among({"+", "-", "*", "/", "%"})[0];
    const int level = sign == '+' || sign == '-' ? 1 : 2;
    const Expression left = makeExpression(chance, depth - 1);
    const Expression right = makeExpression(chance, depth - 1);
    Expression result{concat(left.level < level ? "(" + left.source + ")" : left.source, ' ', sign, ' ',
                             right.level <= level ? "(" + right.source + ")" : right.source),
                      level,
                      {}};
    if (!left.value || !right.value || (*right.value == 0 && (sign == '/' || sign == '%')))
        return result;
    const std::int64_t a = *left.value;
    const std::int64_t b = *right.value;
    result.value = static_cast<std::int32_t>(sign == '+'   ? a + b
                                             : sign == '-' ? a - b
                                             : sign == '*' ? a * b
                                             : sign == '/' ? a / b
                                                           : a % b);
    return result;
}

/// Statements that fill `o` with objects which refer to each other at random.
std::string makeGraph(Chance& chance) {
    std::string source = "o = tuple(emptytuple, Box(), fromjson('{}'), array(2), Box());";
    for (int count = 0; count < 25; ++count) {
        const std::string holder = concat("o[", chance.below(5), "]");
        const std::string value =
            chance.below(3) == 0
                ? concat("o[", chance.below(5), "]")
                : std::string(chance.among({"null", "true", "-2147483648", "0.1", "1e300", "6.0", "''", "'é'", "chr(0)",
                                            "base64decode('/w==')", "repeat('ab', 200)"}));
        source += concat(holder, "[",
                         chance.below(3) == 0 ? "len(" + holder + ")"
                                              : concat("'", chance.among({"a", "A", "é", "b c"}), "'"),
                         "] = ", value, ";");
    }
    return source;
}

constexpr std::string_view describing = R"(<def Box; inherit Object; def kind; return "box"; /def; /def;
    def describe o; forin object o; ? classname(object); if isa(object, "Box"); ? object.kind(); /if;
        forin value object name=name; ? name; ? typeof(value);
            if typeof(value) == "object"; ? ArSearch(o, value); else ? value "U"; /if;
    /forin; /forin; /def>)";

} // namespace

TEST_CASE("integer expressions agree with a simple evaluator") {
    Chance chance;
    for (int round = 0; round < 400; ++round) {
        const Expression expression = makeExpression(chance, 4);
        INFO(expression.source);
        CHECK(run("<let x = -5><try><? " + expression.source + "><catch>none</try>") ==
              (expression.value ? concat(*expression.value) : "none"));
    }
}

TEST_CASE("any value survives a copy and a session") {
    Chance chance;
    const Folder data;
    Config config;
    config.dataDir = data.path;
    for (int round = 0; round < 40; ++round) {
        const std::string start = concat(describing, "<let ", makeGraph(chance));
        const std::string wanted = run(start + "describe o>");
        REQUIRE(wanted == Containing{"Boxbox"});
        CHECK(run(start + "describe copy(o)>") == wanted);

        const Response saving = Engine().render(requestFor(start + "se.o = o>"), config);
        Request loading = requestFor(concat(describing, "<describe se.o>"));
        for (const auto& [name, value] : saving.headers)
            if (name == "Set-Cookie")
                loading.cookies = {{"heitml_session", value.substr(value.find('=') + 1, 32)}};
        CHECK(outcomeOf(Engine().render(loading, config)) == wanted);
    }
}

TEST_CASE("a tracker gives the same state however its text is split") {
    Chance chance;
    for (int round = 0; round < 2000; ++round) {
        std::string text;
        for (int count = 0; count < 12; ++count)
            text += chance.among({"<script>",    "</script>",
                                  "<a href=",    " onclick=",
                                  "<svg>",       "<style>",
                                  "<!--",        "-->",
                                  "<title>",     "<![CDATA[",
                                  "]",           "]]>",
                                  "<?",          "<!DOCTYPE a [",
                                  "javascript:", "&#34;",
                                  "&quot",       "\"",
                                  "'",           "`${",
                                  "}",           "/",
                                  "*",           "\\",
                                  "?",           ">",
                                  " ",           "\n",
                                  "return",      "$a$",
                                  "E'",          "--",
                                  "url(",        "\u2028",
                                  "\uFEFF",      " srcset=",
                                  ",",           " data-hx-trigger=",
                                  "[",           "<meta content='0;url="});
        INFO(text);
        const std::string_view first = std::string_view(text).substr(0, chance.below(text.size()));
        const std::string_view second = std::string_view(text).substr(first.size());
        for (const Language language :
             {Language::Html, Language::Xhtml, Language::Xml, Language::Script, Language::Css, Language::Csv}) {
            const Context start = Context::startOf(language);
            for (const Rules& rules : {Rules::ofEdition(1), Rules::ofEdition(2)})
                CHECK(heitml::advance(heitml::advance(start, first, rules), second, rules) ==
                      heitml::advance(start, text, rules));
        }
        for (const Previous mark : {Previous::OneBracket, Previous::TwoBrackets, Previous::AlmostEnded}) {
            Context marked = heitml::advance(Context::startOf(Language::Xml), "<![CDATA[]");
            marked.previous = mark;
            const std::string_view brackets = std::string_view("]]>").substr(0, chance.below(4));
            CHECK(heitml::advance(heitml::advance(marked, brackets), first) ==
                  heitml::advance(marked, std::string(brackets) += first));
        }
        db::SqlTracker whole({db::System::Postgres});
        db::SqlTracker split = whole;
        whole.advance(text);
        split.advance(first);
        split.advance(second);
        CHECK(whole == split);
    }
}

} // namespace heitml::test
