// A growing buffer of output that knows its context, and counts against the budget. One that may spill moves to a
// temporary file when it is large (see spilled_text.hpp), which changes nothing about what it holds.
#pragma once

#include "heitml/response.hpp"
#include "output/context.hpp"
#include "support/budget.hpp"
#include "support/bytes.hpp"

#include <cstddef>
#include <memory>
#include <string_view>

namespace heitml {

/// A page's own text, with its effect on the context it last met, so that it is scanned once and not on each use.
struct StaticText {
    std::string_view text;
    Context from{};
    Context to{};
};

class InnerDocument;
class SpilledText;

class Sink {
public:
    struct Mark {
        std::size_t size = 0;
        Context context;
        bool hasEscapedValue = false;
    };

    /// Only a sink that a page prints values to needs the page's rules.
    Sink(Budget& budget, Language language, const Rules& pageRules = {});
    Sink(const Sink&) = delete;
    Sink& operator=(const Sink&) = delete;
    ~Sink();

    /// Appends markup, and follows it.
    void write(std::string_view text);
    [[gnu::always_inline]] void write(StaticText& text) {
        if (!(context == text.from)) [[unlikely]]
            learn(text);
        append(text.text);
        context = text.to;
    }
    /// Lets `append` add text that needs no repair, and then follows it.
    template <class Append>
    void writeWith(Append append) {
        const std::size_t start = size();
        append();
        budget_.spend(size() - start);
        context = advance(context, view().substr(start), rules);
    }
    /// Appends text that is known to leave the context as it is.
    [[gnu::always_inline]] void append(std::string_view text) { end_ = copyBytes(reserve(text.size()), text); }
    /// The same for a long text, which then needs no second place in memory if the sink spills.
    void appendInPieces(std::string_view text);
    /// Room for this many bytes; commit() then says how far they were written.
    [[gnu::always_inline]] char* reserve(std::size_t bytes) {
        if (bytes > static_cast<std::size_t>(limit_ - end_)) [[unlikely]]
            grow(bytes);
        return end_;
    }
    void commit(char* end) { end_ = end; }

    [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(end_ - start_); }
    [[nodiscard]] std::string_view view() const { return {start_, size()}; }
    /// For a pass over all of view(), which would bring a spilled text back into memory. Gives the start of that part,
    /// and lets go of what was read before.
    [[nodiscard]] std::string_view piece(std::size_t start, std::size_t end) const;
    [[nodiscard]] bool isSpilled() const { return spilled_ != nullptr; }
    [[nodiscard]] Budget& budget() const { return budget_; }

    [[nodiscard]] Mark mark() const { return {size(), context, hasEscapedValue}; }
    /// Drops what was written since the mark. A change of language stays.
    void rollBack(const Mark& mark);
    /// Reads what was written so far as a document of that language.
    void setLanguage(Language language);
    /// Hands the bytes over, and starts empty.
    Body release();

    Context context;
    /// Some value was escaped by its place, so the language can no longer change.
    bool hasEscapedValue = false;
    bool maySpill = false;
    /// The last markup inside markup that a value was printed in.
    std::unique_ptr<InnerDocument> innerDocument;
    const Rules rules;

private:
    [[nodiscard]] std::size_t capacity() const { return static_cast<std::size_t>(limit_ - start_); }
    void repair(std::string_view following);
    void learn(StaticText& text);
    void grow(std::size_t bytes);
    bool spill(std::size_t bytes);
    void freeMemory();

    char* end_ = nullptr;
    char* limit_ = nullptr;
    char* start_ = nullptr;
    Budget& budget_;
    /// Owns the memory, if it is set.
    std::unique_ptr<SpilledText> spilled_;
};

} // namespace heitml
