// The public API, as an embedding program uses it.
#include "catch.hpp"
#include "pages.hpp"

#include <filesystem>
#include <stdexcept>

namespace heitml::test {

TEST_CASE("a program's data reaches the page and comes back") {
    Engine engine;
    engine.define("same", "value, other?", [](const std::vector<Data>& arguments) { return arguments[0]; });
    Request request = requestFor("<? same(value=gl.all) 'A'>");
    request.globals = {{"all", DataObject{{"a", 1}, {"", 2.5}, {"c", "x"}, {"d", true}, {"e", nullptr}}}};
    CHECK(outcomeOf(engine.render(request)) == R"((a=1, [1]=2.5, c="x", d=true, e=null))");
    CHECK(outcomeOf(engine.render(requestFor("<? same(decimal('2.50')) == '2.50'>"))) == "true");
    CHECK(outcomeOf(engine.render(requestFor("<let o = emptytuple; o.o = o; same(o)>"))) == Containing{"hold itself"});
}

TEST_CASE("a program's function replaces a built-in for pages, and not for the library") {
    Engine engine;
    engine.define("redirect", "url", [](const std::vector<Data>&) { return Data("own"); });
    CHECK(outcomeOf(engine.render(requestFor("<? redirect('/a')>"))) == "own");
    CHECK(engine.render(requestFor("<include std.hei><sessionRedirect '/a'>")).status == 303);
}

TEST_CASE("a callback's exception is an error in the page") {
    Engine engine;
    engine.define("broken", "", [](const std::vector<Data>&) -> Data { throw std::runtime_error("out of tea"); });
    engine.define("nested", "", [&](const std::vector<Data>&) -> Data { return engine.render(requestFor("")).status; });
    CHECK(outcomeOf(engine.render(requestFor("<try><? broken()><catch e><? e.message></try>"))) ==
          "broken: out of tea");
    CHECK(outcomeOf(engine.render(requestFor("<? nested()>"))) == Containing{"cannot use the engine"});
    CHECK_THROWS_AS(engine.define("a b", "", [](const std::vector<Data>&) { return Data(); }), std::invalid_argument);
}

TEST_CASE("an engine that closed its connections opens them again") {
    const Folder folder;
    Config config;
    config.dataDir = folder.path;
    config.dbName = "kept.db";
    Engine engine;
    const auto isOpen = [&] { return std::filesystem::exists(folder.path + "/kept.db-wal"); };
    engine.render(requestFor("<dbupdate>create table t (n); insert into t values (7)</dbupdate>"), config);
    CHECK(isOpen());
    engine.closeConnections();
    CHECK_FALSE(isOpen());
    CHECK(outcomeOf(engine.render(requestFor("<dbquery q>select n from t<dbrow><? q.n></dbquery>"), config)) == "7");
}

TEST_CASE("escaping=classic escapes for HTML everywhere, except in the library") {
    Config config;
    config.escaping = Config::Escaping::Classic;
    CHECK(run(R"(<include std.hei><a href="<? "javascript:'">"><sa "javascript:x"/>)", config) ==
          R"(<a href="javascript:&#39;"><a href="about:invalid"></a>)");
}

TEST_CASE("a page gives the same result however it was saved") {
    const Folder site;
    const std::string utf16("\xFF\xFE\xE9\0<\0?\0 \0\x31\0>\0", 14);
    for (const std::string& bytes : {std::string("\xEF\xBB\xBFé<? 1>"), std::string("\xE9<? 1>"), utf16,
                                     std::string("#!x\ré<? // note\r1>"), std::string("#!x\r\né<?\r\n1>")}) {
        site.write("part.hei", bytes);
        Request request;
        request.page = site.write("page.hei", "<include part.hei>");
        CHECK(outcomeOf(Engine().render(request)) == "é1");
    }
}

} // namespace heitml::test
