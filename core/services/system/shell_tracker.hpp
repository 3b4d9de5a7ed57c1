// Follows a command's quotes as a POSIX shell reads them. A value never becomes part of the command's text: the command
// refers to a variable that holds it. So the tracker only has to pick a spelling of that reference that works in the
// place, and a construct that it misreads can garble a value but never run it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class ShellTracker {
public:
    void advance(char character);
    /// What to write next so that the variable's value becomes one word, or part of one. Fails where nothing does that.
    [[nodiscard]] std::string reference(std::string_view variable, std::string_view value) const;

private:
    enum class Frame : std::uint8_t {
        Top,
        Brackets,
        Backticks,
        Arithmetic,
        SingleQuotes,
        DoubleQuotes,
        Comment,
        Delimiter,
        Document
    };

    /// A here-document.
    struct Document {
        std::string delimiter;
        bool isQuoted = false;
        bool stripsTabs = false;
        char openQuote = '\0';
    };

    void advanceInCode(char character, char previous);
    void advanceInDelimiter(char character, char previous);
    void advanceInDocument(char character, char previous);

    std::vector<Frame> frames_{Frame::Top};
    /// Those whose text has not ended, and the present line of the first.
    std::deque<Document> documents_;
    std::string line_;
    /// Open brackets of arithmetic in a here-document.
    std::size_t documentBrackets_ = 0;
    /// NUL when the last character was escaped, or a part of something else.
    char previous_ = '\n';
};

} // namespace heitml
