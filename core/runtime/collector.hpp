// Where output goes: the response, or a block that gathers its content, such as `assign` or an SQL statement.
#pragma once

#include "output/sink.hpp"
#include "runtime/heap.hpp"
#include "runtime/print.hpp"
#include "runtime/string.hpp"

namespace heitml {

/// By itself it gathers a string. The page's own text always goes straight into `sink`; so do printed values, unless
/// the language is Delegated, when every one of them comes through print().
class Collector {
public:
    Collector(Heap& requestHeap, Language language)
        : sink(requestHeap.budget, language, requestHeap.rules), heap(requestHeap) {}
    virtual ~Collector() = default;

    virtual void print(const Value& value, const Format& format) { printValue(sink, value, format); }
    /// A `try` block that started at that mark of the sink has failed.
    virtual void rollBack(const Sink::Mark& mark) { sink.rollBack(mark); }
    /// The block reached its end tag, and is no longer the output. One that is left early is only destroyed.
    virtual Value finish() { return makeString(heap, sink.view()); }

    Sink sink;
    Heap& heap;
};

} // namespace heitml
