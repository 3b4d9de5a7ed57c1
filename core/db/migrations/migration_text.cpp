#include "db/migrations/migration_text.hpp"

#include "support/digest.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <utility>

namespace heitml::db {
namespace {

constexpr std::string_view utf8Mark = "\xEF\xBB\xBF";

std::string withLineFeeds(std::string_view text) {
    std::string lines;
    while (!text.empty())
        lines.append(takeLine(text)) += '\n';
    return lines;
}

bool namesItsEncoding(std::string_view bytes, System system) {
    const std::string lower = lowerCase(bytes);
    const auto has = [&](std::string_view words) { return lower.find(words) != std::string::npos; };
    return system == System::Postgres ? has("set client_encoding")
                                      : system == System::Mysql && (has("set names ") || has("_binary"));
}

bool isControl(char character) {
    return static_cast<unsigned char>(character) < ' ' && !isSpace(character);
}

std::string decodedIfPlainText(std::string bytes, System system) {
    if (bytes.starts_with(utf8Mark) || bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
        return decodeFile(std::move(bytes));
    if (isValidUtf8(bytes) || systemOfDump(bytes) || namesItsEncoding(bytes, system))
        return bytes;
    if (!holdsUtf8(bytes) && std::ranges::none_of(bytes, isControl))
        return decodeFile(std::move(bytes));
    // PostgreSQL has no raw bytes in its SQL, so there a stray one can only be a letter. The mark keeps the rest.
    return system == System::Postgres ? decodeFile(concat(utf8Mark, bytes)) : std::move(bytes);
}

/// An editor ends a line at a lone CR, but SQLite and MySQL would let a comment run on over the statements after it.
void endLinesOutsideQuotes(std::string& text, Dialect dialect) {
    const auto isLoneReturn = [&](std::size_t index) { return text[index] == '\r' && text[index + 1] != '\n'; };
    std::size_t last = text.rfind('\r');
    while (last != std::string::npos && !isLoneReturn(last))
        last = last == 0 ? std::string::npos : text.rfind('\r', last - 1);
    SqlTracker tracker(dialect);
    for (std::size_t index = 0; last != std::string::npos && index <= last; ++index) {
        if (isLoneReturn(index) && tracker.place() != SqlTracker::Place::Quotes)
            text[index] = '\n';
        tracker.advance(text[index]);
    }
}

} // namespace

std::string checksumOfFile(std::string bytes) {
    return digestOf(withLineFeeds(decodeFile(std::move(bytes))));
}

std::string checksumWithStatement(std::string_view checksum, std::string_view statement) {
    return digestOf(concat(checksum, trimSpace(withLineFeeds(statement))));
}

std::optional<System> systemOfDump(std::string_view text) {
    constexpr std::size_t sizeOfAHead = 200;
    const std::string head = withLineFeeds(text.substr(0, sizeOfAHead));
    if (head.starts_with("PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\n"))
        return System::Sqlite;
    if (head.starts_with("--\n-- PostgreSQL database ") || head.starts_with("\\restrict "))
        return System::Postgres;
    for (const std::string_view start : {"/*M!999999", "/*!999999", "-- MariaDB dump", "-- MySQL dump"})
        if (head.starts_with(start))
            return System::Mysql;
    return std::nullopt;
}

std::string textOfMigration(std::string bytes, Dialect dialect) {
    if (bytes.starts_with("PGDMP"))
        fail("it is an archive for pg_restore, and no SQL", "dump with --format=plain");
    std::string text = decodedIfPlainText(std::move(bytes), dialect.system);
    if (dialect.system != System::Postgres && !systemOfDump(text))
        endLinesOutsideQuotes(text, dialect);
    return text;
}

} // namespace heitml::db
