#include "catch.hpp"
#include "pages.hpp"

namespace heitml::test {
namespace {

std::string findingsIn(std::string source) {
    std::string text;
    for (const Error& finding : Engine().check(requestFor(std::move(source))))
        text += finding.describe();
    return text;
}

} // namespace

TEST_CASE("a near miss gets a suggestion") {
    CHECK(errorOf("<let count = 1><? cuont>") == "1:19: the variable 'cuont' is not declared (did you mean 'count'?)");
    CHECK(errorOf("<? tuple(name=1).nmae>") == Containing{"did you mean 'name'?"});
    CHECK(errorOf("<? substrng('a', 1)>") == Containing{"did you mean 'substring'?"});
    CHECK(errorOf("<def f title></def><f titel=1>") == Containing{"did you mean 'title'?"});
    CHECK(errorOf("<let a = 1><if a > 2></if>") == Containing{"&gt"});
}

TEST_CASE("a diagnostic has the line, a caret and the chain, in colour only on request") {
    const Error error = *Engine().render(requestFor("<def f>\né <? 1 / 0></def>\n<f>")).error;
    CHECK(error.describe() == Containing{"2 | é <? 1 / 0></def>\n    |        ^\n/site/page.hei:3:2: note: in 'f'"});
    CHECK_FALSE(error.describe() == Containing{"\x1B"});
    CHECK(error.describe(true) == Containing{"\x1B["});
}

TEST_CASE("check warns of likely slips") {
    CHECK(findingsIn("<card><def card></def>") == Containing{"1:2: warning: <card> is used before its definition"});
    CHECK(findingsIn("<IF a>") == Containing{"built-in tags are lower case"});
    CHECK(findingsIn("<if a > b>x</if>") == Containing{"this '>' ends the tag"});
    CHECK(findingsIn("<sesform></sesform>") == Containing{"add <include sesform.hei>"});
    CHECK(findingsIn("<include sesform.hei><sesform><if true><def oncheck></def></if></sesform>") ==
          Containing{"overrides nothing"});
    CHECK(findingsIn("<let v = trim(ff.a)><? v html>") == Containing{"form input is printed as html"});
    CHECK(findingsIn("#!/usr/bin/heitml\r\nx") == Containing{"CRLF"});
    CHECK(findingsIn("\xEF\xBB\xBF#!/usr/bin/heitml\nx") == Containing{"BOM"});
    CHECK(findingsIn("<if false><? nothing()></if>") == Containing{"error: there is no function 'nothing'"});
}

TEST_CASE("check finds nothing in a sound page or in the library") {
    CHECK(findingsIn("<include mform.hei><include sesfield.hei><include stdlay.hei><include cocounter.hei>"
                     "<include component.hei><if isdecl(ff.a)><b><? ff.a></b></if>")
              .empty());
}

TEST_CASE("only the listed addresses see the debug page") {
    Config config;
    config.debugIp = {"localhost", "192.0.2.1", "2001:0DB8:0::1"};
    for (const std::string address :
         {"127.0.0.1", "::1", "192.0.2.1", "::ffff:192.0.2.1", "2001:db8::1", "192.0.2.10", ""}) {
        Request request = requestFor("<let secret = '<b>'><? 1 / 0>");
        request.variables = {{"REMOTE_ADDR", address}};
        const Response response = Engine().render(request, config);
        CHECK((response.body.view() == Containing{"&lt;b&gt;"}) == (address != "192.0.2.10" && !address.empty()));
    }
}

} // namespace heitml::test
