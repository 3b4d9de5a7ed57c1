#include "services/mail/mail_message.hpp"

#include "output/escapers.hpp"
#include "support/ascii.hpp"
#include "support/base64.hpp"
#include "support/concat.hpp"
#include "support/digest.hpp"
#include "support/unicode.hpp"
#include "support/web/header_text.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <array>
#include <ctime>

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

void writeText(Sink& message, std::string_view subtype, std::string_view text) {
    constexpr std::size_t longestPlainLine = 998;
    message.budget().spend(text.size());
    bool isPlainText = true;
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view line = takeLine(rest);
        isPlainText = isPlainText && line.size() <= longestPlainLine && line != "." &&
                      std::all_of(line.begin(), line.end(),
                                  [](char character) { return isPrintable(character) || character == '\t'; });
    }
    message.append(concat("Content-Type: text/", subtype, "; charset=utf-8\nContent-Transfer-Encoding: "));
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

/// RFC 2231: in numbered pieces of whole characters, where it is long or not ASCII.
void writeParameter(Sink& message, std::string_view name, std::string_view value) {
    constexpr std::size_t charactersInPiece = 12;
    if (isPlain(value) && value.find_first_of("\"\\") == std::string_view::npos)
        return message.append(concat(";\n ", name, "=\"", value, "\""));
    for (std::size_t number = 0; !value.empty(); ++number) {
        message.append(concat(";\n ", name, "*", number, "*=", number == 0 ? "utf-8''" : ""));
        const std::size_t size = skipCharacters(value, 0, charactersInPiece);
        escapeUrlPart(message, value.substr(0, size));
        value.remove_prefix(size);
    }
}

/// An upload's type is the visitor's word, so it is taken apart and written anew. Types that hold other parts may not
/// be in base64, and the parameter `name` would give the file a second name that the page has not checked.
void writeType(Sink& message, std::string_view given) {
    constexpr std::size_t longestType = 998;
    const std::string type = mediaTypeIn(given);
    const std::size_t slash = type.find('/');
    const bool isSafe = slash != std::string::npos && type.size() <= 2 * longestLine && given.size() <= longestType &&
                        isHttpToken(type.substr(0, slash)) && isHttpToken(type.substr(slash + 1)) &&
                        !type.starts_with("multipart/") && !type.starts_with("message/");
    message.append(concat("Content-Type: ", isSafe ? type : "application/octet-stream"));
    for (const auto& [name, value] : typeParametersIn(isSafe ? given : ""))
        if (isHttpToken(name) && isPlain(name) && name.find_first_of("*'%") == std::string::npos && name != "name")
            writeParameter(message, name, printable(value));
}

void writeAttachment(Sink& message, const Attachment& attachment) {
    constexpr std::size_t bytesInLine = longestLine / 4 * 3;
    message.budget().spendOnBytes(attachment.bytes.size());
    writeType(message, attachment.type);
    message.append("\nContent-Transfer-Encoding: base64\nContent-Disposition: attachment");
    writeParameter(message, "filename", attachment.name);
    message.append("\n\n");
    for (std::size_t offset = 0; offset < attachment.bytes.size(); offset += bytesInLine)
        message.append(encodeBase64(attachment.bytes.substr(offset, bytesInLine)) + "\n");
}

/// Its boundary is random, so no text can end a part early.
class Multipart {
public:
    Multipart(Sink& message, std::string_view subtype) : message_(message) {
        message.append(concat("Content-Type: multipart/", subtype, ";\n boundary=\"", boundary_, "\"\n"));
    }

    void beginPart() { message_.append(concat("\n--", boundary_, "\n")); }
    void end() { message_.append(concat("\n--", boundary_, "--\n")); }

private:
    Sink& message_;
    std::string boundary_ = "=_" + hexadecimalOf(randomBytes(16));
};

void writeTexts(Sink& message, const MailContent& content) {
    if (!content.html)
        return writeText(message, "plain", content.text);
    if (trimSpace(content.text).empty())
        return writeText(message, "html", *content.html);
    Multipart alternatives(message, "alternative");
    alternatives.beginPart();
    writeText(message, "plain", content.text);
    alternatives.beginPart();
    writeText(message, "html", *content.html);
    alternatives.end();
}

} // namespace

std::string mailboxHeader(std::string_view name, const std::vector<Mailbox>& mailboxes) {
    std::string list;
    for (const auto& [person, address] : mailboxes)
        list += concat(list.empty() ? "" : ",\n ",
                       person.empty() ? address
                                      : concat(isPlain(person) ? quotedName(person) : encodedWords(person) + "\n", " <",
                                               address, ">"));
    return list.empty() ? "" : concat(name, ": ", list, "\n");
}

std::string subjectHeader(std::string_view subject) {
    return concat("Subject: ", isPlain(subject) ? std::string(subject) : encodedWords(subject), "\n");
}

/// Not with strftime, whose names follow the locale of a program that embeds the engine.
std::string dateHeader() {
    constexpr std::string_view days = "SunMonTueWedThuFriSat";
    constexpr std::string_view months = "JanFebMarAprMayJunJulAugSepOctNovDec";
    const std::time_t now = std::time(nullptr);
    std::tm parts{};
    gmtime_r(&now, &parts);
    const auto name = [](std::string_view names, int index) {
        return names.substr(static_cast<std::size_t>(index) * 3, 3);
    };
    const auto padded = [](int number) { return concat(number / 10, number % 10); };
    return concat("Date: ", name(days, parts.tm_wday), ", ", padded(parts.tm_mday), " ", name(months, parts.tm_mon),
                  " ", parts.tm_year + 1900, " ", padded(parts.tm_hour), ":", padded(parts.tm_min), ":",
                  padded(parts.tm_sec), " +0000\n");
}

void writeMailBody(Sink& message, const MailContent& content) {
    message.append("MIME-Version: 1.0\n");
    if (content.attachments.empty())
        return writeTexts(message, content);
    Multipart parts(message, "mixed");
    parts.beginPart();
    writeTexts(message, content);
    for (const Attachment& attachment : content.attachments) {
        parts.beginPart();
        writeAttachment(message, attachment);
    }
    parts.end();
}

} // namespace heitml
