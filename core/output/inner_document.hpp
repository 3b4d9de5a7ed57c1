// Markup inside markup: the value of a `srcdoc`, or the text of a script of a template type. Its context has no room in
// the page's, so it is a second sink that catches up with the page whenever a value is printed.
#pragma once

#include "output/placement.hpp"
#include "output/sink.hpp"

#include <cstddef>
#include <string_view>

namespace heitml {

class InnerDocument {
public:
    /// For a page whose context is in such a document.
    static void write(Sink& page, Printable& value);

    InnerDocument(const Sink& page, std::size_t start);

    /// How much of the page this has read.
    [[nodiscard]] std::size_t readSize() const { return readSize_; }

private:
    static InnerDocument& currentIn(Sink& page);

    Sink markup_;
    std::size_t readSize_;
    /// The quote round the attribute; NUL in a script.
    char delimiter_;
};

} // namespace heitml
