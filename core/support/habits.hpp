// What heitml has in place of a name or a sign from another language. The one table of these is the manual's page
// docs/habits.md, which the build embeds. It is searched only once there is an error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace heitml {

/// How the page's first column spells each: `word`, `function()`, `.member` or `.member()`, and `<tag>`.
enum class Habit : std::uint8_t { Word, Function, Member, Tag };

/// "write …", or nothing for a name that the table lacks. Case does not matter.
std::string habitHint(Habit kind, std::string_view name);
/// The same for the table's first sign, such as `===`, that covers the offset in the source or ends there.
std::string signHint(std::string_view source, std::size_t offset);

} // namespace heitml
