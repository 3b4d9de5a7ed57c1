// Choosing a language, and translating into it.
#include "builtins/arguments.hpp"
#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/members.hpp"
#include "services/formats/groups.hpp"
#include "services/formats/language_tags.hpp"
#include "services/formats/request_language.hpp"

#include <charconv>

namespace heitml {
namespace {

Value setLanguage(Call& call) {
    std::optional<std::string> tag;
    if (call.has(0))
        tag = plainTag(scannedArgument(call, 0));
    // The option may be any word that the site's `sitetexts` knows, and a job must be able to choose that again.
    if (tag && !isLanguageTag(*tag) && *tag != plainTag(servicesOf(call).config.language))
        call.fail(concat(quote(call.text(0)), R"( is no language tag, such as "de" or "pt-BR")"),
                  "take a visitor's choice only if it is among the site's languages");
    requestLanguage(call).chosen = std::move(tag);
    return {};
}

Value currentLanguage(Call& call) {
    return makeString(call.heap, spelledTag(plainTag(requestLanguage(call).name())));
}

Value preferredLanguage(Call& call) {
    const Object& list = walkedArgument(call, 0);
    constexpr std::size_t mostOffers = 1000;
    std::vector<std::string> offers;
    for (const Value& offer : list.values())
        if (offer.isString() && offers.size() < mostOffers && isLanguageTag(plainTag(offer.asString().view())))
            offers.push_back(plainTag(offer.asString().view()));
    if (offers.empty() || offers.size() != list.size())
        call.reject(0, R"(a list of language tags, such as ["en", "de"])");
    call.heap.budget.checkTime();
    requestLanguage(call).vary();
    const std::string_view header = servicesOf(call).variable("HTTP_ACCEPT_LANGUAGE").value_or("");
    return list.values()[chooseLanguage(header, offers)];
}

/// Gettext's rules are for whole numbers without a sign. One with a fraction takes the form of 2, and one past 18
/// digits keeps its last digits, which are all that rules ask of a large number.
std::uint64_t pluralCount(const Call& call) {
    const Value* const given = call.has(1) ? call.object(1).find("n") : nullptr;
    Value number;
    if (given != nullptr && (given->isNumber() || given->isString()))
        number = given->isString() ? parseDecimal(call.heap, given->asString().view()) : toDecimal(call.heap, *given);
    if (number.isUndefined())
        call.fail("a text with a plural needs the number n among its values", "write it as in {n: count}");
    const Value text = nameFor(call.heap, number);
    const NumberSpelling spelling = NumberSpelling::read(text.asString().view()).value_or(NumberSpelling());
    if (spelling.fraction.find_first_not_of('0') != std::string_view::npos)
        return 2;
    constexpr std::size_t mostDigits = 18;
    const std::string digits = spelling.whole.size() > mostDigits
                                   ? concat('1', spelling.whole.substr(spelling.whole.size() - mostDigits))
                                   : std::string(spelling.whole);
    std::uint64_t count = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), count);
    return count;
}

/// Braces round anything but the name of a value stay, so that a translator's slip does not take the page down.
Value fillNames(const Call& call, std::string_view text, const Object& values) {
    std::string result;
    for (std::size_t end = 0; (end = text.find('}')) != std::string_view::npos; text.remove_prefix(end + 1)) {
        const std::size_t start = text.rfind('{', end);
        const std::string_view name = start == std::string_view::npos ? "" : text.substr(start + 1, end - start - 1);
        const Value* const value = name.empty() ? nullptr : values.find(name);
        result += text.substr(0, value == nullptr ? end + 1 : start);
        if (value == nullptr || value->isAbsent())
            continue;
        if (!value->isString() && !value->isNumber())
            call.fail(concat("the value ", quote(name), " must be a string or a number"));
        const Value shown = value->isString() ? *value : nameFor(call.heap, *value);
        call.heap.budget.require(result.size() + shown.asString().view().size());
        call.heap.budget.spendOnBytes(shown.asString().view().size());
        result += shown.asString().view();
    }
    return makeString(call.heap, result += text);
}

Value translateText(Call& call) {
    SourceText source{scannedArgument(call, 0)};
    if (call.has(2))
        source.count = pluralCount(call);
    if (call.has(3))
        source.context = scannedArgument(call, 3);
    const std::string_view plural = call.has(2) ? call.text(2) : "";
    RequestLanguage& language = requestLanguage(call);
    const std::string* const translation = language.translate(language.name(), source);
    const std::string_view text = translation != nullptr          ? *translation
                                  : source.count.value_or(1) == 1 ? source.text
                                                                  : plural;
    call.heap.budget.spend(text.size());
    return call.has(1) ? fillNames(call, text, call.object(1)) : makeString(call.heap, text);
}

/// An entry in the library's context beats one without, for a word that the site uses in another sense.
Value translateLibraryText(Call& call) {
    for (const auto& catalogue : requestLanguage(call).cataloguesOf(call.text(1)))
        for (const SourceText& source : {SourceText{call.text(0), libraryContext}, SourceText{call.text(0)}})
            if (const std::string* const translation = catalogue->find(source))
                return makeString(call.heap, *translation);
    return Value::null();
}

constexpr auto languageTable = std::to_array<Builtin>({
    {"setlanguage", "tag", setLanguage},
    {"currentlanguage", "", currentLanguage},
    {"preferredlanguage", "list", preferredLanguage},
    {"translate", "text, values?, plural?, context?", translateText},
    {"_language", "", [](Call& call) { return makeString(call.heap, requestLanguage(call).name()); }},
    {"_hascatalogue", "language",
     [](Call& call) { return Value::boolean(!requestLanguage(call).cataloguesOf(call.text(0)).empty()); }},
    {"_translation", "text, language", translateLibraryText},
});

} // namespace

BuiltinTable languageFunctions() {
    return languageTable;
}

} // namespace heitml
