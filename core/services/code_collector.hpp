// Gathers text that another program will run: an SQL statement or a shell command. The page's own text is code, and so
// is a value with the format "A". Every other value is data, which the subclass keeps from being read as code.
#pragma once

#include "runtime/collector.hpp"

#include <cstddef>
#include <string_view>

namespace heitml {

class CodeCollector : public Collector {
public:
    explicit CodeCollector(Heap& requestHeap) : Collector(requestHeap, Language::Delegated) {}

    void print(const Value& value, const Format& format) final;
    void rollBack(const Sink::Mark& mark) final;

protected:
    /// Always writes something to the sink, or else remembers nothing.
    virtual void printData(const Value& value) = 0;
    /// A string that a format made of a number, and that still reads as one.
    virtual void printNumber(const Value& text, bool /*isDecimal*/) { printData(text); }
    /// A field's name, for the option `n`.
    virtual void printName(const String& name) = 0;
    /// The text was cut to that size, and takeUnread() starts again from its beginning.
    virtual void restartAt(std::size_t size) = 0;

    /// What has reached the sink since the last call.
    std::string_view takeUnread();
    /// The string that the format makes of the value.
    Value formatted(const Value& value, Format format);

private:
    void printOne(const Value& value, Format format);

    std::size_t readSize_ = 0;
};

} // namespace heitml
