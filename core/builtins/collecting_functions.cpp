// The collectors that give a string: for `assign`, and for an attribute with code in it in an HTML-style call.
#include "builtins/groups.hpp"
#include "runtime/machine.hpp"
#include "support/web/references.hpp"

#include <array>

namespace heitml {
namespace {

/// Writes the value as if it stood in that tag, so that printed values are escaped for that very attribute.
class AttributeCollector final : public Collector {
public:
    AttributeCollector(Heap& requestHeap, std::string_view tag, std::string_view name, std::string_view delimiter)
        : Collector(requestHeap, Language::Html) {
        sink.write(concat("<", tag, " ", name, "=", delimiter));
        valueStart_ = sink.size();
    }

    Value finish() override {
        const std::string value = decodeReferences(sink.view().substr(valueStart_));
        sink.write(std::string(1, sink.view()[valueStart_ - 1]));
        return String::makeAuthored(heap, value, sink.view());
    }

private:
    std::size_t valueStart_ = 0;
};

template <Language language>
Value collect(Call& call) {
    call.machine.beginCollecting(std::make_unique<Collector>(call.heap, language));
    return {};
}

Value collectAttribute(Call& call) {
    call.machine.beginCollecting(
        std::make_unique<AttributeCollector>(call.heap, call.text(0), call.text(1), call.text(2)));
    return {};
}

constexpr auto collectingTable = std::to_array<Builtin>({
    {"<text>", "", collect<Language::Plain>},
    {"<html>", "", collect<Language::Html>},
    {"<attribute>", "tag, name, delimiter", collectAttribute},
});

} // namespace

BuiltinTable collectingFunctions() {
    return collectingTable;
}

} // namespace heitml
