#include "services/mail/addresses.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"
#include "support/web/domain_names.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <optional>
#include <utility>

namespace heitml {
namespace {

/// Sendmail would take a leading `-` for an option, `|` for a program and `/` for a file.
bool isRecipient(std::string_view text) {
    constexpr std::size_t longestAddress = 254;
    const auto isAllowed = [](char character) {
        return !isAscii(character) || (character > ' ' && character <= '~' &&
                                       std::string_view("()<>[]:;,\\\"").find(character) == std::string_view::npos);
    };
    return !text.empty() && text.size() <= longestAddress && std::all_of(text.begin(), text.end(), isAllowed) &&
           std::string_view("-|/@").find(text.front()) == std::string_view::npos && text.back() != '@' &&
           std::count(text.begin(), text.end(), '@') <= 1;
}

/// The address as it goes out, or nothing if it is none.
std::optional<std::string> wireAddress(std::string_view text) {
    if (!isRecipient(text))
        return std::nullopt;
    const std::size_t at = text.find('@');
    if (at == std::string_view::npos)
        return std::string(text);
    const std::optional<std::string> domain = asciiDomain(text.substr(at + 1));
    return domain ? std::optional(concat(text.substr(0, at + 1), *domain)) : std::nullopt;
}

/// Nothing when an angle bracket stands outside quotes or a quote is left open: the name has then swallowed another
/// recipient.
std::optional<std::string> withoutQuotes(std::string_view name) {
    std::string result;
    bool isQuoted = false;
    for (std::size_t index = 0; index < name.size(); ++index) {
        if (name[index] == '\\' && index + 1 < name.size())
            result += name[++index];
        else if (name[index] == '"')
            isQuoted = !isQuoted;
        else if (!isQuoted && (name[index] == '<' || name[index] == '>'))
            return std::nullopt;
        else
            result += name[index];
    }
    if (isQuoted)
        return std::nullopt;
    return result;
}

Mailbox parseMailbox(std::string_view text) {
    std::string_view name;
    std::string_view address = text;
    if (const std::size_t open = text.rfind('<'); open != std::string_view::npos && text.ends_with('>')) {
        name = text.substr(0, open);
        address = text.substr(open + 1, text.size() - open - 2);
    } else if (const std::size_t remark = text.find('('); remark != std::string_view::npos && text.ends_with(')')) {
        address = text.substr(0, remark);
        name = text.substr(remark + 1, text.size() - remark - 2);
    }
    const std::optional<std::string> person = withoutQuotes(trimSpace(name));
    const std::optional<std::string> recipient = wireAddress(trimSpace(address));
    if (!recipient || !person)
        fail(concat("<mail>: ", quote(text), " is not a mail address"),
             "write ann@example.org or Ann <ann@example.org>, with commas between several");
    return {*person, *recipient};
}

/// `test` gets each character, with its Unicode category, such as "Lu".
template <class Test>
bool holdsForEach(std::string_view text, Test test) {
    for (std::size_t offset = 0; offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        if (!character.isValid ||
            !test(text[offset], utf8proc_category_string(static_cast<utf8proc_int32_t>(character.code))))
            return false;
        offset += character.size;
    }
    return !text.empty();
}

/// Letters, marks and digits of any script, and inner hyphens.
bool isDomainLabel(std::string_view label) {
    constexpr std::size_t longestLabel = 63;
    const auto isAllowed = [](char first, std::string_view category) {
        return category[0] == 'L' || category[0] == 'M' || category == "Nd" || first == '-';
    };
    return holdsForEach(label, isAllowed) && countCharacters(label) <= longestLabel && label.front() != '-' &&
           label.back() != '-';
}

/// No blank or control character of any script. isRecipient refuses the ASCII signs that have a meaning.
bool isAtom(std::string_view text) {
    return holdsForEach(
        text, [](char /*first*/, std::string_view category) { return category[0] != 'C' && category[0] != 'Z'; });
}

bool holdsBetweenDots(std::string_view text, bool (*test)(std::string_view)) {
    for (std::size_t dot = 0; (dot = text.find('.')) != std::string_view::npos; text.remove_prefix(dot + 1))
        if (!test(text.substr(0, dot)))
            return false;
    return test(text);
}

/// In `Lund, Ann <ann@example.org>` the first word would get the mail too. Only a name in lower case, as Unix users
/// have, is taken for a local user there.
void refuseSplitName(std::string_view before, const Mailbox& next) {
    const bool isBareWord = before.find_first_of("@<(") == std::string_view::npos;
    if (isBareWord && !next.name.empty() && (!isAscii(before) || lowerCase(before) != before))
        fail(concat("<mail>: the comma in ", quote(concat(before, ", ", next.name)), " makes ", quote(before),
                    " a recipient of its own"),
             "mailaddress(name, address) puts a name in quotes");
}

} // namespace

std::vector<Mailbox> parseMailboxes(std::string_view text) {
    std::vector<Mailbox> mailboxes;
    std::string_view previous;
    bool isQuoted = false;
    for (std::size_t start = 0, index = 0; start < text.size(); ++index) {
        if (index == text.size() || (text[index] == ',' && !isQuoted)) {
            if (const std::string_view item = trimSpace(text.substr(start, index - start)); !item.empty())
                refuseSplitName(std::exchange(previous, item), mailboxes.emplace_back(parseMailbox(item)));
            start = index + 1;
        } else if (text[index] == '"') {
            isQuoted = !isQuoted;
        } else if (text[index] == '\\' && index + 1 < text.size()) {
            ++index;
        }
    }
    return mailboxes;
}

bool isInternetAddress(std::string_view text) {
    constexpr std::size_t longestLocalPart = 64;
    const std::size_t at = text.find('@');
    return at <= longestLocalPart && wireAddress(text) && holdsBetweenDots(text.substr(0, at), isAtom) &&
           holdsBetweenDots(text.substr(at + 1), isDomainLabel);
}

std::string quotedName(std::string_view name) {
    if (std::ranges::all_of(name, [](char character) { return isLetterOrDigit(character) || character == ' '; }))
        return std::string(name);
    std::string quoted = "\"";
    for (const char character : name)
        quoted += concat(character == '"' || character == '\\' ? "\\" : "", character);
    return quoted + '"';
}

std::optional<std::string> spellMailbox(std::string_view name, std::string_view address) {
    if (!wireAddress(address))
        return std::nullopt;
    std::string oneLine(name);
    std::ranges::replace_if(
        oneLine, [](char character) { return isAscii(character) && character < ' '; }, ' ');
    const std::string_view person = trimSpace(oneLine);
    return person.empty() ? std::string(address) : concat(quotedName(person), " <", address, ">");
}

} // namespace heitml
