#include "support/rules.hpp"

#include "support/concat.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

constexpr RuleEntry::Subject aboutSource = RuleEntry::Subject::Source;
constexpr RuleEntry::Subject aboutRequest = RuleEntry::Subject::Request;

constexpr auto ruleEntries = std::to_array<RuleEntry>({
    {"textKeepsComments", &Rules::textKeepsComments, 2, aboutSource},
    {"dashedComments", &Rules::dashedComments, 2, aboutSource},
    {"nullPrintsNothing", &Rules::nullPrintsNothing, 2, aboutSource},
    {"wideIntegers", &Rules::wideIntegers, 2, aboutSource},
    {"joiningDecimalsFails", &Rules::joiningDecimalsFails, 2, aboutSource},
    {"emptyQueryForgetsRow", &Rules::emptyQueryForgetsRow, 2, aboutSource},
    {"unlimitedRows", &Rules::unlimitedRows, 2, aboutSource},
    {"impossibleDatesFail", &Rules::impossibleDatesFail, 2, aboutSource},
    {"encodesPathPieces", &Rules::encodesPathPieces, 2, aboutRequest},
    {"knowsMoreAttributes", &Rules::knowsMoreAttributes, 2, aboutRequest},
    {"wideHexadecimal", &Rules::wideHexadecimal, 2, aboutRequest},
    {"wideIntegerValues", &Rules::wideIntegerValues, 2, aboutRequest},
    {"wideSqlIntegers", &Rules::wideSqlIntegers, 2, aboutRequest},
    {"wholeDecimalsAreIntegers", &Rules::wholeDecimalsAreIntegers, 2, aboutRequest},
    {"realsBindAsDecimals", &Rules::realsBindAsDecimals, 2, aboutRequest},
    {"wholeRealsBindAsReals", &Rules::wholeRealsBindAsReals, 2, aboutRequest},
    {"computedDecimalsStay", &Rules::computedDecimalsStay, 2, aboutRequest},
    {"countsWrittenRows", &Rules::countsWrittenRows, 2, aboutRequest},
    {"strictWrites", &Rules::strictWrites, 2, aboutRequest},
    {"bracketsMakeLists", &Rules::bracketsMakeLists, 2, aboutRequest},
    {"listsPrintWithBrackets", &Rules::listsPrintWithBrackets, 2, aboutRequest},
    {"fieldsShowPageValue", &Rules::fieldsShowPageValue, 2, aboutRequest},
    {"spacedGreaterCompares", &Rules::spacedGreaterCompares, 3, aboutSource},
    {"bareConditionals", &Rules::bareConditionals, 3, aboutSource},
    {"exactDivision", &Rules::exactDivision, 3, aboutSource},
    {"textComparesByValue", &Rules::textComparesByValue, 3, aboutSource},
    {"booleanComparisonFails", &Rules::booleanComparisonFails, 3, aboutSource},
    {"joiningNeedsConstant", &Rules::joiningNeedsConstant, 3, aboutSource},
    {"integerNeedsDigits", &Rules::integerNeedsDigits, 3, aboutSource},
    {"substringCountsFromEnd", &Rules::substringCountsFromEnd, 3, aboutSource},
    {"numbersNameEntries", &Rules::numbersNameEntries, 3, aboutSource},
    {"functionsDropBlankText", &Rules::functionsDropBlankText, 3, aboutSource},
    {"unknownTagsFail", &Rules::unknownTagsFail, 3, aboutSource},
    {"mistakenArgumentsFail", &Rules::mistakenArgumentsFail, 3, aboutSource},
    {"decimalColumns", &Rules::decimalColumns, 3, aboutRequest},
    {"booleanColumns", &Rules::booleanColumns, 3, aboutRequest},
    {"jsonKeepsDigits", &Rules::jsonKeepsDigits, 3, aboutRequest},
    {"numbersMatchTextByDigits", &Rules::numbersMatchTextByDigits, 3, aboutRequest},
    {"pageNamesWin", &Rules::pageNamesWin, 3, aboutRequest},
    {"formsRunInPlace", &Rules::formsRunInPlace, 3, aboutRequest},
    {"styledFields", &Rules::styledFields, 3, aboutRequest},
    {"officeLists", &Rules::officeLists, 3, aboutRequest},
    {"libraryFollowsLanguage", &Rules::libraryFollowsLanguage, 3, aboutRequest},
});
static_assert(ruleEntries.size() == sizeof(Rules), "each flag has a row");

constexpr auto rulesByEdition = [] {
    std::array<Rules, latestEdition> all{};
    for (std::size_t index = 0; index < all.size(); ++index)
        for (const RuleEntry& entry : ruleEntries)
            all[index].*entry.flag = entry.edition <= static_cast<int>(index) + 1;
    return all;
}();

/// The library is written in edition 2, but keeps its comments in the text, as edition 1 does.
constexpr Rules libraryOwnRules = [] {
    Rules own = rulesByEdition[1];
    own.textKeepsComments = own.dashedComments = false;
    return own;
}();

} // namespace

Rules Rules::ofEdition(int edition) {
    return rulesByEdition[static_cast<std::size_t>(std::clamp(edition, 1, latestEdition) - 1)];
}

Rules Rules::inLibrary() const {
    Rules mixed = *this;
    for (const RuleEntry& entry : ruleEntries)
        if (entry.subject == aboutSource)
            mixed.*entry.flag = libraryOwnRules.*entry.flag;
    return mixed;
}

bool Rules::has(std::string_view name) const {
    const auto* const entry = std::ranges::find(ruleEntries, name, &RuleEntry::name);
    if (entry == ruleEntries.end())
        fail(concat("there is no rule named '", name, "'"));
    return this->*entry->flag;
}

std::span<const RuleEntry> ruleTable() {
    return ruleEntries;
}

} // namespace heitml
