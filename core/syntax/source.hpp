// The files that make up one program, and the way from a Position back to file, line and column.
#pragma once

#include "heitml/error.hpp"
#include "support/position.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class SoundDefinitions;

inline constexpr std::size_t largestSource = std::size_t{16} << 20U;

struct SourceFile {
    /// Decodes a file as it was read; `encoding` is for one that is not UTF-8 and declares none. A failure names the
    /// file.
    static std::unique_ptr<SourceFile> fromBytes(std::string name, std::string bytes, std::string_view encoding = {});
    /// Takes text that is UTF-8 already.
    static std::unique_ptr<SourceFile> fromText(std::string name, std::string text);
    /// A shipped file, whose text is part of the executable.
    static std::unique_ptr<SourceFile> fromLibrary(std::string name, std::string_view text);

    /// The path, as messages show it.
    std::string name;
    /// The same for two paths to one file.
    std::string identity;
    std::string_view text;
    /// Where the page starts: after a `#!` line, if there is one.
    std::size_t start = 0;
    bool isLibrary = false;
    bool hadByteOrderMark = false;
    /// As in DecodedText.
    bool isEncodingGuessed = false;
    std::string_view encoding;
    std::size_t strayOffset = std::string::npos;

    Position base = 0;
    std::optional<Position> includedAt;

    [[nodiscard]] Location locate(std::size_t offset) const;
    /// Without its line break; nothing when the file has no such line.
    [[nodiscard]] std::optional<std::string_view> line(int number) const;

private:
    [[nodiscard]] const std::vector<std::uint32_t>& lineStarts() const;

    std::string ownedText_;
    mutable std::vector<std::uint32_t> lineStarts_;
};

/// Finds the file that an include names. It fails, without a position, when there is none or the rules refuse it.
class SourceLoader {
public:
    virtual ~SourceLoader() = default;
    virtual std::unique_ptr<SourceFile> load(std::string_view name, const SourceFile& from) = 0;
    /// The files that run before the page which is being parsed. Only the first call gives them.
    virtual std::vector<std::unique_ptr<SourceFile>> takeGuards() = 0;
    /// The library file that defines a tag of this name, or nothing.
    [[nodiscard]] virtual std::string_view libraryFileOf(std::string_view tag) const = 0;

    /// What earlier compilations of the page learned, or null.
    SoundDefinitions* soundDefinitions = nullptr;
};

class SourceSet {
public:
    const SourceFile& add(std::unique_ptr<SourceFile> file);
    [[nodiscard]] const SourceFile& fileAt(Position position) const;
    [[nodiscard]] Location locate(Position position) const;
    /// Of the texts, and the same in every process.
    [[nodiscard]] std::size_t hash() const;
    /// The first encoding from before Unicode that a file declares, or nothing.
    [[nodiscard]] std::string_view declaredEncoding() const;
    /// Sets the error's location, and adds a note for each include that led there.
    void place(Error& error, Position position) const;
    [[noreturn]] void failAt(Position position, std::string message, std::string suggestion = {}) const;

private:
    std::vector<std::unique_ptr<SourceFile>> files_;
    std::size_t end_ = 0;
};

} // namespace heitml
