// Writes a value so that it stays a value wherever it lands.
#pragma once

#include "output/escapers.hpp"
#include "output/sink.hpp"

#include <string_view>

namespace heitml {

/// A value in the two forms that a place may ask for.
class Printable {
public:
    virtual std::string_view text() = 0;
    /// Appends it as a JavaScript literal.
    virtual void appendLiteral(Sink& sink, ScriptEscaping escaping) = 0;

protected:
    ~Printable() = default;
};

/// Fails where no escaping could keep it a value.
void writeByPlace(Sink& sink, Printable& value);

/// What writeByPlace() does for any place but Other.
void writeInSimplePlace(Sink& sink, std::string_view text);

/// Call it before a value's text goes into an element, so that a browser keeps a line break that it starts with.
void protectFirstLineBreak(Sink& sink, std::string_view text);

/// Writes text that is escaped for the inner language, and escapes it for the attribute round that, if there is one.
void writeInner(Sink& sink, std::string_view text);

} // namespace heitml
