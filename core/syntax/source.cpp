#include "syntax/source.hpp"

#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace heitml {
namespace {

/// The start of the line after the one that holds `offset`, or npos.
std::size_t nextLine(std::string_view text, std::size_t offset) {
    const std::size_t end = text.find_first_of("\r\n", offset);
    return end == std::string_view::npos ? end : end + (text.substr(end).starts_with("\r\n") ? 2 : 1);
}

} // namespace

std::unique_ptr<SourceFile> SourceFile::fromBytes(std::string name, std::string bytes, std::string_view encoding) {
    const bool hadMark =
        bytes.starts_with("\xEF\xBB\xBF") || bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
    DecodedText decoded;
    try {
        if (bytes.size() > largestSource)
            failLimit("the file is larger than the limit of 16 MB of source");
        decoded = decodeDocument(std::move(bytes), encoding);
    } catch (Failure& failure) {
        failure.error.location = {name, 1, 1, {}};
        throw;
    }
    auto file = fromText(std::move(name), std::move(decoded.text));
    file->isEncodingGuessed = decoded.isGuess;
    file->encoding = decoded.encoding;
    file->strayOffset = decoded.strayOffset;
    file->hadByteOrderMark = hadMark;
    if (file->text.starts_with("#!"))
        file->start = std::min(nextLine(file->text, 0), file->text.size());
    return file;
}

std::unique_ptr<SourceFile> SourceFile::fromText(std::string name, std::string text) {
    auto file = std::make_unique<SourceFile>();
    file->identity = name;
    file->name = std::move(name);
    file->ownedText_ = std::move(text);
    file->text = file->ownedText_;
    return file;
}

std::unique_ptr<SourceFile> SourceFile::fromLibrary(std::string name, std::string_view text) {
    auto file = fromText(std::move(name), {});
    file->text = text;
    file->isLibrary = true;
    return file;
}

const std::vector<std::uint32_t>& SourceFile::lineStarts() const {
    if (lineStarts_.empty())
        for (std::size_t offset = 0; offset != std::string_view::npos; offset = nextLine(text, offset))
            lineStarts_.push_back(static_cast<std::uint32_t>(offset));
    return lineStarts_;
}

std::optional<std::string_view> SourceFile::line(int number) const {
    if (number < 1 || static_cast<std::size_t>(number) > lineStarts().size())
        return std::nullopt;
    const std::string_view rest = text.substr(lineStarts()[static_cast<std::size_t>(number - 1)]);
    return rest.substr(0, rest.find_first_of("\r\n"));
}

Location SourceFile::locate(std::size_t offset) const {
    const auto next = std::upper_bound(lineStarts().begin(), lineStarts().end(), offset);
    const auto number = static_cast<int>(next - lineStarts().begin());
    const std::string_view whole = line(number).value_or("");
    return {name, number, static_cast<int>(countCharacters(whole.substr(0, offset - next[-1])) + 1),
            std::string(whole)};
}

const SourceFile& SourceSet::add(std::unique_ptr<SourceFile> file) {
    file->base = static_cast<Position>(end_);
    end_ += file->text.size() + 1; // The end of a file is a position too.
    if (end_ > std::numeric_limits<Position>::max())
        failLimit("the page and its includes pass the limit of 4 GB of source");
    return *files_.emplace_back(std::move(file));
}

const SourceFile& SourceSet::fileAt(Position position) const {
    return *std::upper_bound(files_.begin(), files_.end(), position,
                             [](Position wanted, const auto& file) { return wanted < file->base; })[-1];
}

Location SourceSet::locate(Position position) const {
    const SourceFile& file = fileAt(position);
    return file.locate(position - file.base);
}

std::size_t SourceSet::hash() const {
    std::size_t result = 0;
    for (const auto& file : files_)
        result = result * 31 + (file->isLibrary ? file->text.size() : std::hash<std::string_view>()(file->text));
    return result;
}

std::string_view SourceSet::declaredEncoding() const {
    for (const auto& file : files_)
        if (const std::string_view encoding = heitml::declaredEncoding(file->text); !encoding.empty())
            return encoding;
    return {};
}

void SourceSet::place(Error& error, Position position) const {
    error.location = locate(position);
    for (auto site = fileAt(position).includedAt; site; site = fileAt(*site).includedAt)
        error.notes.push_back({"included from here", locate(*site)});
}

void SourceSet::failAt(Position position, std::string message, std::string suggestion) const {
    Failure failure(std::move(message), std::move(suggestion));
    place(failure.error, position);
    throw std::move(failure);
}

} // namespace heitml
