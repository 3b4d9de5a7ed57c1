// Run by the build: writes the source of the table that core/services/formats/locale_table.hpp describes.
// It has ICU format samples and takes those apart, so CLDR's inheritance and its exceptions are ICU's to know.
#include "services/formats/locale_table.hpp"

#include <unicode/numberformatter.h>
#include <unicode/smpdtfmt.h>
#include <unicode/uchar.h>
#include <unicode/ucurr.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace {

using namespace heitml;
using icu::UnicodeString;
using icu::number::LocalizedNumberFormatter;
using icu::number::NumberFormatter;
using icu::number::Precision;
using Texts = std::vector<std::string>;

// ICU's functions do nothing once it holds an error, so one look after each locale is enough.
UErrorCode status = U_ZERO_ERROR;

void require(bool isRight, const std::string& what) {
    if (isRight && U_SUCCESS(status) != 0)
        return;
    std::fprintf(stderr, "ICU's data is not as expected: %s (%s)\n", what.c_str(), u_errorName(status));
    std::exit(EXIT_FAILURE);
}

std::string utf8(const UnicodeString& text) {
    std::string bytes;
    return text.toUTF8String(bytes);
}

std::string listOf(const Texts& items) {
    std::string list;
    for (const std::string& item : items)
        list += item + localeItemEnd;
    return list;
}

std::string field(char letter) {
    return {localeField, letter};
}

std::string replaced(std::string text, const std::string& part, const std::string& other) {
    const std::size_t start = text.find(part);
    require(start != std::string::npos, text + " lacks " + part);
    return text.replace(start, part.size(), other);
}

/// A formatted number: its digits, and what stands before each of them and after the last.
struct Sample {
    Sample(const LocalizedNumberFormatter& formatter, double number) {
        const UnicodeString text = formatter.formatDouble(number, status).toString(status);
        for (int index = 0; index < text.length(); index = text.moveIndex32(index, 1)) {
            const std::string character = utf8(UnicodeString(text.char32At(index)));
            if (u_isdigit(text.char32At(index)) != 0) {
                digits.push_back(character);
                gaps.emplace_back();
            } else {
                gaps.back() += character;
            }
        }
    }

    [[nodiscard]] std::string pattern(const std::string& symbol) const {
        const std::string whole = gaps.front() + field('#') + gaps.back();
        return symbol.empty() ? whole : replaced(whole, symbol, field('$'));
    }

    Texts digits;
    Texts gaps{""};
};

constexpr double allDigits = 1234567890.5;

std::string layoutOf(const LocalizedNumberFormatter& formatter, const std::string& symbol) {
    const Sample positive(formatter, allDigits);
    require(positive.digits.size() == 11, "the digits of a number");
    std::vector<std::size_t> starts;
    for (std::size_t index = 9; index > 0; --index)
        if (!positive.gaps[index].empty())
            starts.push_back(index);
    const bool hasGroups = starts.size() > 1;
    return listOf({positive.pattern(symbol), Sample(formatter, -allDigits).pattern(symbol), positive.gaps[10],
                   hasGroups ? positive.gaps[starts[0]] : "", std::to_string(hasGroups ? 10 - starts[0] : 3),
                   std::to_string(hasGroups ? starts[0] - starts[1] : 3)});
}

std::string digitsOf(const LocalizedNumberFormatter& formatter) {
    Texts digits = Sample(formatter, allDigits).digits;
    digits.resize(10);
    std::rotate(digits.begin(), digits.begin() + 9, digits.end());
    int least = 4;
    for (double number = 1000; least < 9 && Sample(formatter, number).gaps[least - 3].empty(); number *= 10)
        ++least;
    digits.push_back(std::to_string(least));
    return listOf(digits);
}

std::vector<std::u16string> currencyCodes() {
    std::vector<std::u16string> codes;
    const icu::LocalUEnumerationPointer all(ucurr_openISOCurrencies(UCURR_ALL, &status));
    while (const char16_t* const code = uenum_unext(all.getAlias(), nullptr, &status))
        codes.emplace_back(code);
    return codes;
}

std::string moneyOf(const icu::Locale& locale, const LocalizedNumberFormatter& formatter) {
    static const std::vector<std::u16string> codes = currencyCodes();
    const auto layout = [&](const char16_t* code, const std::string& symbol) {
        return layoutOf(formatter.unit(icu::CurrencyUnit(code, status)), symbol);
    };
    // No currency has this code.
    const std::string usual = layout(u"QQQ", "QQQ");
    std::map<std::string, Texts> currencies;
    for (const std::u16string& code : codes) {
        int length = 0;
        const char16_t* const name =
            ucurr_getName(code.c_str(), locale.getName(), UCURR_SYMBOL_NAME, nullptr, &length, &status);
        const std::string symbol = utf8(UnicodeString(name, length));
        if (const std::string letters = utf8(code.c_str()); symbol != letters)
            currencies[layout(code.c_str(), symbol)].push_back(letters + symbol);
    }
    std::string money = usual + listOf(currencies[usual]) + localeRecordEnd;
    for (const auto& [other, symbols] : currencies)
        if (other != usual)
            money += other + listOf(symbols) + localeRecordEnd;
    return money;
}

/// The parts from TimePatterns on. A list of names stays empty unless a pattern uses it.
class TimeFormats {
public:
    explicit TimeFormats(icu::Locale locale) : locale_(std::move(locale)) {
        using Format = icu::DateFormat;
        locale_.setKeywordValue("calendar", "gregorian", status);
        sampler_ = std::make_unique<icu::SimpleDateFormat>(UnicodeString("y"), locale_, status);
        sampler_->setTimeZone(*icu::TimeZone::getGMT());
        const std::string time = patternOf(Format::kNone, Format::kShort);
        Texts joints;
        Texts dates;
        for (const Format::EStyle style : {Format::kShort, Format::kMedium, Format::kLong, Format::kFull}) {
            dates.push_back(patternOf(style, Format::kNone));
            joints.push_back(
                replaced(replaced(patternOf(style, Format::kShort), time, field('T')), dates.back(), field('D')));
        }
        parts[0] = listOf(dates) + listOf(joints) + listOf({time, patternOf(Format::kNone, Format::kMedium)});
    }

    Texts parts = Texts(5);

private:
    std::string patternOf(icu::DateFormat::EStyle date, icu::DateFormat::EStyle time) {
        const std::unique_ptr<icu::DateFormat> format(icu::DateFormat::createDateTimeInstance(date, time, locale_));
        UnicodeString pattern;
        const std::string source = utf8(dynamic_cast<icu::SimpleDateFormat&>(*format).toPattern(pattern));
        std::string result;
        bool isQuoted = false;
        for (std::size_t index = 0; index < source.size();) {
            const char letter = source[index];
            const std::size_t count = std::min(source.find_first_not_of(letter, index), source.size()) - index;
            if (letter == '\'') {
                result.append(count / 2, letter);
                isQuoted = isQuoted != (count % 2 == 1);
            } else if (!isQuoted && std::isalpha(static_cast<unsigned char>(letter)) != 0) {
                result += fieldFor(std::string(count, letter));
            } else {
                result.append(count, letter);
            }
            index += count;
        }
        return result;
    }

    std::string fieldFor(const std::string& letters) {
        constexpr int day = 24;
        const char letter = letters[0];
        const bool isMonth = letter == 'M' || letter == 'L';
        if (isMonth && letters.size() > 2)
            return letters.size() == 3 ? names(1, 'b', letters, 12, 31 * day) : names(2, 'B', letters, 12, 31 * day);
        if (letter == 'E' || letter == 'c')
            return names(3, 'A', letters, 7, day);
        if (letter == 'a' || letter == 'B')
            return letter == 'a' ? names(4, 'p', letters, 2, 12) : names(4, 'p', letters, day, 1);
        if (letter == 'G')
            return sample(letters, 0);
        if (letters == "yy")
            return field('Y');
        require(isMonth || std::string_view("ydmsHhK").find(letter) != std::string_view::npos, "the field " + letters);
        return field(isMonth ? 'n' : letter) + std::to_string(letters.size());
    }

    std::string names(std::size_t part, char letter, const std::string& letters, int count, int hoursApart) {
        Texts all;
        for (int index = 0; index < count; ++index)
            all.push_back(sample(letters, index * hoursApart));
        parts[part] = listOf(all);
        return field(letter);
    }

    /// The hours count from half past midnight on 1 January 2023, a Sunday.
    std::string sample(const std::string& letters, int hours) {
        sampler_->applyPattern(UnicodeString::fromUTF8(letters));
        UnicodeString text;
        return utf8(sampler_->format((1672533000.0 + hours * 3600.0) * 1000, text));
    }

    icu::Locale locale_;
    std::unique_ptr<icu::SimpleDateFormat> sampler_;
};

/// By their tags. People write zh-TW for what ICU lists as zh-Hant-TW.
std::map<std::string, icu::Locale> allLocales() {
    std::map<std::string, icu::Locale> locales;
    int count = 0;
    const icu::Locale* const available = icu::Locale::getAvailableLocales(count);
    for (const icu::Locale& listed : std::span(available, static_cast<std::size_t>(count))) {
        if (*listed.getVariant() != '\0')
            continue;
        for (const icu::Locale& locale : {listed, icu::Locale(listed.getLanguage(), listed.getCountry())}) {
            std::string tag = locale.getName();
            for (char& character : tag)
                character = character == '_' ? '-' : static_cast<char>(std::tolower(character));
            locales.emplace(tag, locale);
        }
    }
    return locales;
}

std::string literalOf(const std::string& text) {
    std::string literal = "\"";
    for (const char character : text) {
        const auto byte = static_cast<unsigned char>(character);
        if (std::isalnum(byte) != 0)
            literal += character;
        else
            literal += {'\\', static_cast<char>('0' + byte / 64), static_cast<char>('0' + byte / 8 % 8),
                        static_cast<char>('0' + byte % 8)};
    }
    return literal + "\"";
}

} // namespace

int main(int count, char** words) {
    require(count == 2, "usage: write_table FILE");
    std::string rows;
    std::string texts;
    std::size_t size = 0;
    std::map<std::string, std::size_t> offsets;
    for (const auto& [tag, locale] : allLocales()) {
        const auto formatter = NumberFormatter::withLocale(locale).precision(Precision::fixedFraction(1));
        Texts parts{digitsOf(formatter), layoutOf(formatter, ""), moneyOf(locale, formatter)};
        const TimeFormats times(locale);
        parts.insert(parts.end(), times.parts.begin(), times.parts.end());
        require(parts.size() == LocaleRow().parts.size(), tag);
        rows += "{{\"" + tag + "\"}, {";
        for (const std::string& part : parts) {
            if (offsets.emplace(part, size).second) {
                texts += literalOf(part + '\0') + "\n";
                size += part.size() + 1;
            }
            rows += std::to_string(offsets[part]) + ",";
        }
        rows += "}},\n";
    }
    Texts places;
    for (const std::u16string& code : currencyCodes())
        if (const int digits = ucurr_getDefaultFractionDigits(code.c_str(), &status); digits != 2)
            places.push_back(utf8(code.c_str()) + std::to_string(digits));

    std::ofstream file(words[1]);
    file << "// Written by scripts/locales/write_table.cpp, from the data of ICU " U_ICU_VERSION ".\n"
         << "#include \"services/formats/locale_table.hpp\"\nnamespace heitml {\n"
         << "constexpr LocaleRow rows[] = {\n"
         << rows << "};\nstd::span<const LocaleRow> localeRows() { return rows; }\n"
         << "const char* localeTexts() { return\n"
         << texts << "; }\nconst char* currencyPlaceList() { return " << literalOf(listOf(places)) << "; }\n}\n";
    file.close();
    return file.good() ? EXIT_SUCCESS : EXIT_FAILURE;
}
