#include "tests/fuzz/targets.hpp"

#include "tests/unit/pages.hpp"

#include <array>
#include <stdexcept>
#include <string>

namespace heitml::fuzz {
namespace {

void require(bool holds, const char* property) {
    if (!holds)
        throw std::logic_error(property);
}

/// Secure mode, under small limits. Mail goes nowhere.
void runSource(std::string_view input) {
    static const test::Folder data;
    Config config;
    config.dataDir = data.path;
    config.dbName = ":memory:";
    config.sendmailProg = data.path + "/no-sendmail";
    config.maxTime = 0.02;
    config.maxMemory = std::size_t{4} << 20U;
    Request request = test::requestFor(std::string(input));
    request.fields = {{"a", "<'\"&>"}, {"o.b", "javascript:1"}};
    request.debug = input.size() % 2 == 0;
    static Engine engine;
    if (input.size() % 3 == 0)
        engine.check(request, config);
    const Response response = engine.render(request, config);
    require(!response.error || !response.error->location.file.empty(), "an error names its file");
    require(!response.error || !response.error->describe().empty(), "an error can be described");
}

constexpr auto all = std::to_array<Target>({
    {"source", runSource},
});

} // namespace

std::span<const Target> targets() {
    return all;
}

} // namespace heitml::fuzz
