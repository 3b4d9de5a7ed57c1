#include "runtime/print.hpp"

#include "output/html_escape.hpp"
#include "runtime/class.hpp"
#include "runtime/object.hpp"
#include "support/concat.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <vector>

namespace heitml {
namespace {

void describe(std::string& text, const Value& value, std::size_t limit, std::vector<const Object*>& open) {
    if (value.isString()) {
        text += concat('"', value.asString().view().substr(0, limit), '"');
    } else if (value.isNumber()) {
        text += value.isInteger() ? NumberText(value.asInteger()).view() : NumberText(value.asReal()).view();
    } else if (!value.isObject()) {
        text += !value.isBoolean() ? "null" : value.asBoolean() ? "true" : "false";
    } else if (const Object& object = value.asObject();
               std::count(open.begin(), open.end(), &object) > 0 || open.size() > 500) {
        text += "(...)";
    } else {
        open.push_back(&object);
        text += concat(object.objectClass() == nullptr ? ""
                       : object.objectClass()->isPage  ? "page"
                                                       : object.className(),
                       "(");
        for (std::uint32_t index = 0; index < object.size() && text.size() < limit; ++index) {
            const String* const name = object.nameAt(index);
            text += concat(index > 0 ? ", " : "", name != nullptr ? std::string(name->view()) : concat("[", index, "]"),
                           "=");
            describe(text, object[index], limit, open);
        }
        text += ")";
        open.pop_back();
    }
}

} // namespace

std::string describeValue(const Value& value, std::size_t limit) {
    std::string text;
    std::vector<const Object*> open;
    describe(text, value, limit, open);
    return text;
}

void printValue(Sink& sink, const Value& value, const Format& format) {
    const std::string text =
        value.isString() ? std::string(value.asString().view()) : describeValue(value, sink.budget().memoryLeft());
    if (format.context == 'A' || (format.context == '\0' && sink.context.place == Place::Raw))
        sink.write(text);
    else if (format.context == '\0' && sink.context.place == Place::Text)
        escapeText(sink, text);
    else
        escapeAttribute(sink, text);
}

} // namespace heitml
