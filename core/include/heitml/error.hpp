#pragma once

#include <string>
#include <vector>

namespace heitml {

/// A place in a source file. Lines and columns count from 1, columns in characters; line 0 means the whole file.
struct Location {
    std::string file;
    int line = 0;
    int column = 0;
    std::string sourceLine;
};

/// What went wrong, and where. It may quote source and data, so it is for the log, never for a visitor.
struct Error {
    /// A related place: a call or include that led here, or the start of an unclosed block.
    struct Note {
        std::string message;
        Location location;
    };
    /// A variable of the failing method. Filled in debug mode only.
    struct Variable {
        std::string name;
        std::string value;
    };

    std::string message;
    Location location;
    std::string suggestion;
    std::vector<Note> notes;
    std::vector<Variable> variables;
    bool isWarning = false;

    /// `FILE:LINE:COLUMN: error: message`, the source line with a caret, the suggestion and the notes.
    [[nodiscard]] std::string describe(bool colour = false) const;
};

} // namespace heitml
