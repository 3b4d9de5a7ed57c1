#include "support/habits.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/embedded_file.hpp"

#include <algorithm>
#include <span>

namespace heitml {

std::span<const EmbeddedFile> habitPages();

namespace {

/// The advice of the first row with a piece of code in its first column that passes the test.
template <class Test>
std::string findHabit(Test test) {
    constexpr std::string_view divider = " | ";
    for (std::string_view rest = habitPages().front().text; !rest.empty();) {
        const std::string_view row = takeLine(rest);
        const std::size_t middle = row.starts_with("| `") ? row.find(divider) : 0;
        for (std::size_t start = row.find('`'); start < middle; start = row.find('`', row.find('`', start + 1) + 1)) {
            if (!test(row.substr(start + 1, row.find('`', start + 1) - start - 1)))
                continue;
            std::string advice(row.substr(middle + divider.size(), row.size() - middle - divider.size() - 2));
            std::erase_if(advice, [](char character) { return character == '`' || character == '\\'; });
            return "write " + advice;
        }
    }
    return {};
}

bool isSign(std::string_view code) {
    const bool startsName =
        isLetter(code[0]) || (code.size() > 1 && isLetter(code[1]) && (code[0] == '.' || code[0] == '<'));
    return !startsName;
}

} // namespace

std::string habitHint(Habit kind, std::string_view name) {
    const std::string spelled = kind == Habit::Tag        ? concat("<", name, ">")
                                : kind == Habit::Member   ? concat(".", name)
                                : kind == Habit::Function ? concat(name, "()")
                                                          : std::string(name);
    return findHabit([&](std::string_view code) {
        code.remove_suffix(kind == Habit::Member && code.ends_with("()") ? 2 : 0);
        return equalsIgnoringCase(code, spelled);
    });
}

std::string signHint(std::string_view source, std::size_t offset) {
    return findHabit([&](std::string_view code) {
        const std::size_t start = offset - std::min(offset, code.size());
        return isSign(code) && source.substr(start, offset - start + code.size()).find(code) != std::string_view::npos;
    });
}

} // namespace heitml
