// Where in a document the next byte will land. A context depends only on the text before it, however that was split.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace heitml {

/// What kind of document an output is.
enum class Language : std::uint8_t {
    /// Values are written as they are.
    Plain,
    Html,
    Xml,
    Script,
    Css,
    Csv,
    /// The output's Collector decides what a value becomes, as for SQL.
    Delegated,
};

/// The places that the machine prints to by itself, because one fixed escaper serves and leaves the context as it was.
enum class Place : std::uint8_t { Raw, Text, Attribute, Other };

/// Sixteen bytes without padding, so that comparing and copying one is two moves.
struct Context {
    Place place = Place::Other;
    Language language = Language::Delegated;
    char quote = '\0';
    std::array<std::uint8_t, 13> unused{};

    static Context startOf(Language language);
    bool operator==(const Context& other) const { return std::memcmp(this, &other, sizeof(Context)) == 0; }
};
static_assert(sizeof(Context) == 16);

Context advance(Context context, std::string_view text);

} // namespace heitml
