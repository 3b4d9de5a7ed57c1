// The functions on which std.hei builds <stdins> and <stdloc>.
#include "builtins/deep_copy.hpp"
#include "services/library/groups.hpp"
#include "services/library/slots.hpp"

#include <array>

namespace heitml {
namespace {

class InsertionCollector final : public Collector {
public:
    InsertionCollector(Services& services, Value name)
        : Collector(services.heap, Language::Delegated), services_(services), memory_(heap.budget) {
        insertion_.name = std::move(name);
    }

    void print(const Value& value, const Format& format) override {
        memory_.add(2 * sizeof(Slots::Printed));
        Slots::Printed printed{sink.size(), deepCopy(heap, value), format,
                               makeString(heap, format.separator.value_or(""))};
        if (format.separator)
            printed.format.separator = printed.separator.asString().view();
        insertion_.values.push_back(std::move(printed));
        sink.append(" "); // Stands for the value, so that a mark tells which values came after it.
    }

    void rollBack(const Sink::Mark& mark) override {
        sink.rollBack(mark);
        while (!insertion_.values.empty() && insertion_.values.back().offset >= mark.size)
            insertion_.values.pop_back();
    }

    Value finish() override {
        insertion_.text = makeString(heap, sink.view());
        if (auto* const origins = services_.findPart<Origins>())
            insertion_.origins = origins->take(sink);
        services_.part<Slots>().insert(std::move(insertion_));
        return Value::null();
    }

private:
    Services& services_;
    Reservation memory_;
    Slots::Insertion insertion_;
};

Value slotName(const Call& call) {
    if (!call[0].isString())
        fail("the name of a slot must be a string");
    return call[0];
}

Value insertIntoSlot(Call& call) {
    call.machine.beginCollecting(std::make_unique<InsertionCollector>(servicesOf(call), slotName(call)));
    return {};
}

Value showSlot(Call& call) {
    servicesOf(call).part<Slots>().show({slotName(call), Value::share(call.string(1)), Value::share(call.string(2))});
    return {};
}

Value showSlotAtEnd(Call& call) {
    servicesOf(call).part<Slots>().showAtEnd({slotName(call), makeString(call.heap, ""), makeString(call.heap, "")});
    return {};
}

Value clearSlot(Call& call) {
    servicesOf(call).part<Slots>().clear(call.string(0));
    return {};
}

constexpr auto slotTable = std::to_array<Builtin>({
    {"_insertintoslot", "name", insertIntoSlot},
    {"_showslot", "name, before, after", showSlot},
    {"_showslotatend", "name", showSlotAtEnd},
    {"_clearslot", "name", clearSlot},
});

} // namespace

BuiltinTable slotFunctions() {
    return slotTable;
}

} // namespace heitml
