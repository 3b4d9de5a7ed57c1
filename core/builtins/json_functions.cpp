#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "runtime/json/json_reader.hpp"
#include "runtime/json/json_writer.hpp"

#include <array>

namespace heitml {
namespace {

Value toJson(Call& call) {
    Sink text(call.heap.budget, Language::Plain);
    blamingParameter(call, "x", [&] { appendJson(text, call[0], ScriptEscaping::Json); });
    return makeString(call.heap, text.view());
}

Value fromJson(Call& call) {
    const std::string_view text = call.text(0);
    return blamingParameter(call, "s", [&] { return readJson(call.heap, text); });
}

constexpr auto jsonTable = std::to_array<Builtin>({
    {"tojson", "x", toJson},
    {"fromjson", "s", fromJson},
});

} // namespace

BuiltinTable jsonFunctions() {
    return jsonTable;
}

} // namespace heitml
