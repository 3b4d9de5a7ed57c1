#include "builtins/deep_copy.hpp"

#include "runtime/object.hpp"

#include <unordered_map>
#include <utility>
#include <vector>

namespace heitml {
namespace {

class Copier {
public:
    explicit Copier(Heap& heap) : heap_(heap), scratch_(heap.budget) {}

    Value copy(const Value& value) {
        Value result = startCopy(value);
        while (!waiting_.empty()) {
            const auto [original, twin] = waiting_.back();
            waiting_.pop_back();
            heap_.budget.spend(4 * (std::size_t{original->size()} + 1));
            twin->reserve(original->size());
            for (std::uint32_t index = 0; index < original->size(); ++index)
                twin->append(original->nameAt(index), startCopy((*original)[index]));
        }
        return result;
    }

private:
    static constexpr std::size_t bytesPerTwin = 48;

    /// The value's copy. A new object is empty until its turn comes.
    Value startCopy(const Value& value) {
        if (!value.isObject())
            return value;
        const Object& original = value.asObject();
        // An object with one reference cannot be met again, which keeps a plain tree out of the table.
        const bool isShared = original.references > 1;
        if (const auto known = isShared ? twins_.find(&original) : twins_.end(); known != twins_.end())
            return Value::share(*known->second);
        Value twin = makeObjectLike(original);
        twin.asObject().setClass(original.objectClass());
        if (original.isJsonObject())
            twin.asObject().markAsJsonObject();
        if (isShared) {
            scratch_.add(bytesPerTwin);
            twins_.emplace(&original, &twin.asObject());
        }
        if (waiting_.size() == waiting_.capacity())
            scratch_.add(waiting_.size() * sizeof waiting_.front());
        waiting_.emplace_back(&original, &twin.asObject());
        return twin;
    }

    Heap& heap_;
    Reservation scratch_;
    std::unordered_map<const Object*, Object*> twins_;
    std::vector<std::pair<const Object*, Object*>> waiting_;
};

} // namespace

Value deepCopy(Heap& heap, const Value& value) {
    return Copier(heap).copy(value);
}

} // namespace heitml
