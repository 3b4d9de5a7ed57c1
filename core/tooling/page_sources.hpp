// The files of a page, each as a tree of the parts that a visual editor can select, in plain data.
// Offsets count bytes of a file's decoded text.
#pragma once

#include "heitml/config.hpp"
#include "heitml/error.hpp"
#include "support/inspection.hpp"
#include "support/system/files.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::tooling {

struct Literal {
    enum class Kind : std::uint8_t { Absent, Text, Number, Boolean, Computed };

    Kind kind = Kind::Absent;
    /// A text's characters; for the others, the source.
    std::string value{};

    bool operator==(const Literal&) const = default;
};

struct Signature {
    struct Parameter {
        std::string name;
        bool isRequired = false;
        /// It takes a variable, and no value.
        bool isOutput = false;
        /// Absent for null. A computed one has no source here.
        Literal fallback{};
    };

    std::string name;
    std::string comment;
    std::string file;
    int line = 0;
    std::vector<Parameter> parameters{};
    bool isLibrary = false;
    bool hasContent = false;
    bool isHtmlStyle = false;
    bool takesExtras = false;
    /// It is no function that just gives a result.
    bool isForOutput = true;
};

struct WrittenArgument {
    /// Empty for one that is given by position.
    std::string keyword;
    std::size_t start = 0;
    std::size_t valueStart = 0;
    std::size_t end = 0;
    Literal literal{};
};

struct WrittenCall {
    std::shared_ptr<const Signature> signature;
    std::vector<WrittenArgument> arguments;
    /// After the name, or after the parenthesis that follows it.
    std::size_t listStart = 0;
    bool isParenthesised = false;
};

struct Item {
    enum class Kind : std::uint8_t { File, Call, Statement, Definition, Element, Text };

    Kind kind = Kind::File;
    std::string name{};
    std::size_t start = 0;
    std::size_t end = 0;
    /// Where more content could go.
    std::optional<std::size_t> contentEnd{};
    /// It has brackets of its own, and is not inside an HTML tag. Only such an item can move or get a neighbour.
    bool standsAlone = true;
    /// Differs between the branches of an `if`, and the like.
    std::size_t section = 0;
    std::optional<WrittenCall> call{};
    /// Its end tag is left out, so it takes in whatever is put after it.
    bool isOpenEnded = false;
    /// Indexes of SourceText::items.
    std::size_t parent = 0;
    std::vector<std::size_t> children{};
};

struct SourceText {
    /// Bytes of a text that stand in the file without a comment between them.
    struct Run {
        std::size_t offset = 0;
        std::size_t textOffset = 0;
    };

    /// The innermost.
    [[nodiscard]] std::size_t itemAt(std::size_t offset) const;
    /// Where a byte of the text that starts at `start` stands in the file.
    [[nodiscard]] std::size_t offsetInText(std::size_t start, std::size_t textOffset) const;
    [[nodiscard]] int lineOf(std::size_t offset) const;
    /// The start of the comment that ends at that offset, if one does.
    [[nodiscard]] std::optional<std::size_t> commentBefore(std::size_t end) const;

    std::string path;
    std::string text;
    std::string encoding;
    /// In the order of their starts. The first is the file.
    std::vector<Item> items;
    /// By the start of their text.
    std::map<std::size_t, std::vector<Run>> runs;
    /// The end of each comment in the text, heitml's or HTML's, by its start.
    std::map<std::size_t, std::size_t> comments;
    std::vector<std::size_t> lineStarts;
};

struct PageSources {
    /// By normal path. Empty if the page does not compile.
    std::map<std::string, SourceText> files;
    /// Every path that was tried, also where no file is.
    std::map<std::string, FileStamp> stamps;
    /// What `heitml check` counts as an error.
    std::vector<Error> errors;
    /// The top-level definitions that the page can call, apart from the library's.
    std::vector<std::shared_ptr<const Signature>> tags;
    /// Those of the library that it has included.
    std::vector<std::shared_ptr<const Signature>> libraryTags;
    /// What a `<meta>` in any of the files names, unless that is Unicode.
    std::string declaredEncoding;
    bool hasSessionTag = false;
};

/// As a page or an include is, and a configuration file never.
bool isNamedLikePageSource(std::string_view path);

/// Bytes to read in the place of a file.
struct Draft {
    std::string path;
    std::string bytes;
};

/// Compiles the page of that run, and the includes that it named while it ran.
PageSources readPageSources(const Inspection::Run& run, const std::string& documentRoot, const Config& config,
                            const Draft* draft = nullptr);

} // namespace heitml::tooling
