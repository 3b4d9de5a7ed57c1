// Ways in which a program written for release 1.0 may use the public types. Most of the test is that this compiles.
#include "catch.hpp"

#include "heitml/heitml.hpp"

namespace {

struct Describer {
    std::string operator()(std::nullptr_t /*value*/) const { return "null"; }
    std::string operator()(bool /*value*/) const { return "boolean"; }
    std::string operator()(int /*value*/) const { return "integer"; }
    std::string operator()(double /*value*/) const { return "real"; }
    std::string operator()(const std::string& /*value*/) const { return "string"; }
    std::string operator()(const heitml::DataObject& /*value*/) const { return "object"; }
};

} // namespace

TEST_CASE("a program may visit Data exhaustively, and fill the structs by position") {
    heitml::Engine engine;
    engine.define("kind", "x", [](const std::vector<heitml::Data>& arguments) -> heitml::Data {
        return std::visit(Describer(), arguments[0]);
    });
    const heitml::Request request{"page.hei", "<? kind(1)> <? kind(0.5)> <? kind(ff.a)> <? kind(gl)> <? SrvDebug>",
                                  "",         {{"a", "b"}},
                                  {},         {},
                                  {},         {{"n", 1}},
                                  true};
    const heitml::Config config{true, false, {}, {}, "sqlite"};
    CHECK(engine.render(request, config).body.view() == "integer real string object true");
}
