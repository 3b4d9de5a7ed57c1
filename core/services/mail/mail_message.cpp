#include "services/mail/mail_message.hpp"

#include "support/ascii.hpp"
#include "support/base64.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace heitml {
namespace {

constexpr std::size_t longestLine = 76;

bool isPrintable(char character) {
    return character >= ' ' && character <= '~';
}

/// Whether a header can hold the text as it is, in the room of one line.
bool isPlain(std::string_view text) {
    return text.size() <= longestLine - 10 && std::all_of(text.begin(), text.end(), isPrintable) &&
           text.find("=?") == std::string_view::npos && trimSpace(text) == text;
}

/// RFC 2047: each word holds whole characters, and fits on a line with the header's name.
std::string encodedWords(std::string_view text) {
    constexpr std::size_t mostBytes = 39;
    std::string words;
    while (!text.empty()) {
        std::size_t size = 0;
        while (size < text.size() && size + decodeCharacter(text, size).size <= mostBytes)
            size += decodeCharacter(text, size).size;
        words += concat(words.empty() ? "" : "\n ", "=?UTF-8?B?", encodeBase64(text.substr(0, size)), "?=");
        text.remove_prefix(size);
    }
    return words;
}

/// Sendmail would take a leading `-` for an option, `|` for a program and `/` for a file.
bool isAddress(std::string_view text) {
    constexpr std::size_t longestAddress = 254;
    const auto isAllowed = [](char character) {
        return !isAscii(character) ||
               (isPrintable(character) && std::string_view(" ()<>[]:;,\\\"").find(character) == std::string_view::npos);
    };
    return !text.empty() && text.size() <= longestAddress && std::all_of(text.begin(), text.end(), isAllowed) &&
           std::string_view("-|/@").find(text.front()) == std::string_view::npos && text.back() != '@' &&
           std::count(text.begin(), text.end(), '@') <= 1;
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
    if (!isAddress(trimSpace(address)) || !person)
        fail(concat("<mail>: ", quote(text), " is not a mail address"),
             "write ann@example.org or Ann <ann@example.org>, with commas between several");
    return {*person, std::string(trimSpace(address))};
}

std::string displayName(std::string_view name) {
    if (!isPlain(name))
        return encodedWords(name) + "\n";
    if (std::all_of(name.begin(), name.end(),
                    [](char character) { return isLetterOrDigit(character) || character == ' '; }))
        return std::string(name);
    std::string quoted = "\"";
    for (const char character : name)
        quoted += concat(character == '"' || character == '\\' ? "\\" : "", character);
    return quoted + '"';
}

void writeQuotedPrintable(Sink& message, std::string_view line) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::size_t column = 0;
    for (std::size_t index = 0; index < line.size(); ++index) {
        if (column + 4 > longestLine) {
            message.append("=\n");
            column = 0;
        }
        const auto byte = static_cast<unsigned char>(line[index]);
        // A lone dot ends the message for a sendmail that ignores -i, and a last blank may be dropped on the way.
        const bool isSafe = isPrintable(line[index]) && byte != '=' && (byte != '.' || column > 0) &&
                            (byte != ' ' || index + 1 < line.size());
        const std::array<char, 3> code{'=', digits[byte >> 4U], digits[byte & 15U]};
        message.append(isSafe ? line.substr(index, 1) : std::string_view(code.data(), code.size()));
        column += isSafe ? 1 : code.size();
    }
}

} // namespace

std::vector<Mailbox> parseMailboxes(std::string_view text) {
    std::vector<Mailbox> mailboxes;
    bool isQuoted = false;
    for (std::size_t start = 0, index = 0; start < text.size(); ++index) {
        if (index == text.size() || (text[index] == ',' && !isQuoted)) {
            if (const std::string_view item = trimSpace(text.substr(start, index - start)); !item.empty())
                mailboxes.push_back(parseMailbox(item));
            start = index + 1;
        } else if (text[index] == '"') {
            isQuoted = !isQuoted;
        } else if (text[index] == '\\' && index + 1 < text.size()) {
            ++index;
        }
    }
    return mailboxes;
}

std::string mailboxHeader(std::string_view name, const std::vector<Mailbox>& mailboxes) {
    std::string list;
    for (const auto& [person, address] : mailboxes)
        list += concat(list.empty() ? "" : ",\n ",
                       person.empty() ? address : concat(displayName(person), " <", address, ">"));
    return list.empty() ? "" : concat(name, ": ", list, "\n");
}

std::string subjectHeader(std::string_view subject) {
    return concat("Subject: ", isPlain(subject) ? std::string(subject) : encodedWords(subject), "\n");
}

void writeMailBody(Sink& message, std::string_view text) {
    constexpr std::size_t longestPlainLine = 998;
    message.budget().spend(text.size());
    bool isPlainText = true;
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view line = takeLine(rest);
        isPlainText = isPlainText && line.size() <= longestPlainLine && line != "." &&
                      std::all_of(line.begin(), line.end(),
                                  [](char character) { return isPrintable(character) || character == '\t'; });
    }
    message.append("MIME-Version: 1.0\nContent-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: ");
    message.append(isPlainText ? "7bit\n\n" : "quoted-printable\n\n");
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view line = takeLine(rest);
        if (isPlainText)
            message.append(line);
        else
            writeQuotedPrintable(message, line);
        message.append("\n");
    }
}

} // namespace heitml
