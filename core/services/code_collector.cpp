#include "services/code_collector.hpp"

#include "runtime/object.hpp"

#include <utility>

namespace heitml {

void CodeCollector::print(const Value& value, const Format& format) {
    if (format.context == 'A' || (format.context == '\0' && format.isClassic && !format.isQuoted))
        return sink.append(formatted(value, format).asString().view());
    if (!format.separator || !value.isObject() || format.context == 'P')
        return format.context == '\0' && !format.shapesText() ? printData(value) : printOne(value, format);
    const Object& object = value.asObject();
    for (std::uint32_t index = 0; index < object.size(); ++index) {
        heap.budget.spend(8);
        sink.append(index > 0 ? *format.separator : "");
        if (const String* const name = format.showsNames ? object.nameAt(index) : nullptr) {
            printName(*name);
            sink.append("=");
        }
        printOne(object[index], format);
    }
}

void CodeCollector::printOne(const Value& value, Format format) {
    const bool isData = format.context == '\0' || format.context == 'Q';
    format.separator.reset();
    if (isData && (!format.shapesText() || value.isNull()))
        return printData(value);
    const Value text = formatted(value, format);
    if (isData && staysNumber(value, format, text.asString().view()))
        printNumber(text, value.isDecimal());
    else
        printData(text);
}

Value CodeCollector::formatted(const Value& value, Format format) {
    Sink text(heap.budget, Language::Plain);
    if (format.context == '\0' || format.context == 'Q')
        format.context = 'A';
    format.isQuoted = false;
    printValue(text, value, format);
    return makeString(heap, text.view());
}

std::string_view CodeCollector::takeUnread() {
    const std::string_view unread = sink.view().substr(std::exchange(readSize_, sink.size()));
    heap.budget.spend(unread.size());
    return unread;
}

void CodeCollector::rollBack(const Sink::Mark& mark) {
    if (sink.size() == mark.size)
        return;
    sink.rollBack(mark);
    readSize_ = 0;
    restartAt(mark.size);
}

} // namespace heitml
