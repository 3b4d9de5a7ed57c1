#include "lint/time_formats.hpp"

#include "lint/calls.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace heitml {

void findForeignTimeFormats(Report& report, const Definition& definition) {
    static constexpr auto formatPositions = std::to_array<std::pair<std::string_view, std::size_t>>(
        {{"formattime", 1}, {"parsetime", 1}, {"strftime", 0}, {"strptime", 1}});
    forEachNode(definition.body, [&](const Node& node) {
        for (const auto& [function, position] : formatPositions) {
            const Node* const format =
                isBuiltinCall(report.tree, node, function) ? argumentOf(node, position, "format") : nullptr;
            if (format != nullptr && format->kind == NodeKind::String &&
                format->text.find('%') == std::string_view::npos && std::ranges::any_of(format->text, isLetter))
                report.warn(Check::TimeFormat, format->position,
                            concat("the time format ", quote(format->text), " has no '%', so it is only text"),
                            R"(each part starts with '%', as in "%Y-%m-%d %H:%M:%S")");
        }
    });
}

} // namespace heitml
