#include "runtime/caught_errors.hpp"

#include "runtime/string.hpp"

namespace heitml {

Value CaughtErrors::keep(Heap& heap, Failure failure) {
    // Source that is run with the heitml format may have any number of lines, and a message may be of any size.
    constexpr std::size_t mostPlaces = 1000;
    const Location& place = failure.error.location;
    Value caught = makeObject(heap);
    caught.asObject().set("message", makeString(heap, std::exchange(failure.error.message, {})));
    caught.asObject().set("file", makeString(heap, place.file));
    caught.asObject().set("line", Value::integer(place.line));
    if (byPlace_.size() == mostPlaces)
        byPlace_.clear();
    std::pair key(place.file, place.line);
    byPlace_.insert_or_assign(std::move(key), std::move(failure));
    return caught;
}

std::optional<Failure> CaughtErrors::find(const Object& caught) const {
    const Value* const message = caught.find(std::string_view("message"));
    const Value* const file = caught.find(std::string_view("file"));
    const Value* const line = caught.find(std::string_view("line"));
    if (message == nullptr || file == nullptr || line == nullptr || !message->isString() || !file->isString() ||
        !line->isSmallInteger())
        return std::nullopt;
    const auto kept = byPlace_.find({std::string(file->asString().view()), line->asSmallInteger()});
    if (kept == byPlace_.end())
        return std::nullopt;
    Failure failure = kept->second;
    failure.error.message = message->asString().view();
    return failure;
}

} // namespace heitml
