// The differences between editions: one flag for each row of docs/editions.md, which says what it means. Code asks for
// a flag, never for an edition's number. Every flag is false in edition 1, and stays true from the edition that
// brings it.
//
// A rule about source follows the file that the code stands in, so ask Machine::rules(), Call::rules() or the parser's
// and generator's `rules_`. A rule about the request follows the page, and those give the same answer as Heap::rules.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace heitml {

inline constexpr int latestEdition = 3;

struct Rules {
    // Edition 2, about source.
    bool textKeepsComments = false;
    bool dashedComments = false;
    bool nullPrintsNothing = false;
    bool wideIntegers = false;
    bool joiningDecimalsFails = false;
    bool emptyQueryForgetsRow = false;
    bool unlimitedRows = false;
    bool impossibleDatesFail = false;

    // Edition 2, about the request.
    bool encodesPathPieces = false;
    bool knowsMoreAttributes = false;
    bool wideHexadecimal = false;
    bool wideIntegerValues = false;
    bool wideSqlIntegers = false;
    bool wholeDecimalsAreIntegers = false;
    bool realsBindAsDecimals = false;
    bool wholeRealsBindAsReals = false;
    bool computedDecimalsStay = false;
    bool countsWrittenRows = false;
    bool strictWrites = false;
    bool bracketsMakeLists = false;
    bool listsPrintWithBrackets = false;
    bool fieldsShowPageValue = false;

    // Edition 3, about source.
    bool spacedGreaterCompares = false;
    bool bareConditionals = false;
    bool exactDivision = false;
    bool textComparesByValue = false;
    bool booleanComparisonFails = false;
    bool joiningNeedsConstant = false;
    bool integerNeedsDigits = false;
    bool substringCountsFromEnd = false;
    bool numbersNameEntries = false;
    bool functionsDropBlankText = false;
    bool unknownTagsFail = false;
    bool mistakenArgumentsFail = false;

    // Edition 3, about the request.
    bool decimalColumns = false;
    bool booleanColumns = false;
    bool jsonKeepsDigits = false;
    bool numbersMatchTextByDigits = false;
    bool pageNamesWin = false;
    bool formsRunInPlace = false;
    bool styledFields = false;
    bool officeLists = false;
    bool libraryFollowsLanguage = false;

    /// By the option's number.
    static Rules ofEdition(int edition);
    /// What the shipped library follows when it runs for a page of these rules.
    [[nodiscard]] Rules inLibrary() const;
    /// By the flag's name. Fails if there is no such rule.
    [[nodiscard]] bool has(std::string_view name) const;

    bool operator==(const Rules&) const = default;
};

struct RuleEntry {
    enum class Subject : std::uint8_t { Source, Request };

    std::string_view name;
    bool Rules::*flag;
    /// The first edition that has it.
    int edition;
    Subject subject;
};

std::span<const RuleEntry> ruleTable();

} // namespace heitml
