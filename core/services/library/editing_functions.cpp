// What component.hei asks about the editor, and the calls that compiler/output_marks.cpp puts into inspected pages.
#include "services/editing/origins.hpp"
#include "services/library/groups.hpp"

#include <array>

namespace heitml {
namespace {

template <auto method, auto... arguments>
Value tellOrigins(Call& call) {
    if (auto* const origins = servicesOf(call).findPart<Origins>())
        (origins->*method)(arguments...);
    return {};
}

Value hasEditor(Call& call) {
    return Value::boolean(servicesOf(call).findPart<Origins>() != nullptr);
}

Value showsHandles(Call& call) {
    const auto* const origins = servicesOf(call).findPart<Origins>();
    return Value::boolean(origins != nullptr && origins->showsHandles());
}

constexpr auto editingTable = std::to_array<Builtin>({
    {"_haseditor", "", hasEditor},
    {"_showshandles", "", showsHandles},
    {"<wrote text>", "", tellOrigins<&Origins::note, true>},
    {"<wrote value>", "", tellOrigins<&Origins::note, false>},
    {"<begin collecting>", "", tellOrigins<&Origins::beginCollecting>},
    {"<end collecting>", "", tellOrigins<&Origins::endCollecting>},
});

} // namespace

BuiltinTable editingFunctions() {
    return editingTable;
}

} // namespace heitml
