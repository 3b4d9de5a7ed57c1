// What the connection tells the library about its system.
#include "services/sql/databases.hpp"
#include "services/sql/groups.hpp"

#include <array>

namespace heitml {
namespace {

const db::Features& currentFeatures(Call& call) {
    return servicesOf(call).part<Databases>().current().features();
}

/// Those of db::Features that the library asks for.
Value describeFeatures(Call& call) {
    const db::Features& features = currentFeatures(call);
    Value result = makeObject(call.heap);
    result.asObject().set("insertGivesRow", Value::boolean(features.insertGivesRow));
    result.asObject().set("quotesDefaults", Value::boolean(features.quotesDefaults));
    result.asObject().set("runsBlocks", Value::boolean(features.runsBlocks));
    return result;
}

Value kindOfType(Call& call) {
    return makeString(call.heap, db::nameOf(currentFeatures(call).kindOfType(call.text(0))));
}

constexpr auto featureTable = std::to_array<Builtin>({
    {"_dbfeatures", "", describeFeatures},
    {"_dbkindof", "type", kindOfType},
});

} // namespace

BuiltinTable featureFunctions() {
    return featureTable;
}

} // namespace heitml
