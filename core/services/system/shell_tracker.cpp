#include "services/system/shell_tracker.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

bool endsWord(char character) {
    return std::string_view(" \t\n;&|()<>").find(character) != std::string_view::npos;
}

} // namespace

void ShellTracker::advance(char character) {
    const char previous = std::exchange(previous_, character);
    switch (frames_.back()) {
    case Frame::SingleQuotes:
        previous_ = '\0';
        if (character == '\'')
            frames_.pop_back();
        return;
    case Frame::Comment:
        previous_ = character == '\n' ? '\n' : '\0';
        if (character != '\n')
            return;
        frames_.pop_back();
        return advanceInCode(character, '\0');
    case Frame::Delimiter:
        return advanceInDelimiter(character, previous);
    case Frame::Document:
        return advanceInDocument(character, previous);
    default:
        return advanceInCode(character, previous);
    }
}

void ShellTracker::advanceInCode(char character, char previous) {
    const Frame frame = frames_.back();
    if (previous == '\\' || (previous == '$' && character == '$')) {
        previous_ = '\0';
    } else if (character == '`' || character == '"') {
        const Frame quotes = character == '`' ? Frame::Backticks : Frame::DoubleQuotes;
        if (frame == quotes)
            frames_.pop_back();
        else
            frames_.push_back(quotes);
    } else if (frame == Frame::DoubleQuotes) {
        if (character == '(' && previous == '$')
            frames_.push_back(Frame::Brackets);
    } else if (character == '(') {
        if (previous == '(' && frame == Frame::Brackets)
            frames_.back() = Frame::Arithmetic;
        frames_.push_back(frames_.back() == Frame::Arithmetic && previous != '$' ? Frame::Arithmetic : Frame::Brackets);
    } else if (character == ')') {
        if (frame == Frame::Brackets || frame == Frame::Arithmetic)
            frames_.pop_back();
    } else if (frame == Frame::Arithmetic) {
        return;
    } else if (character == '\'') {
        frames_.push_back(Frame::SingleQuotes);
    } else if (character == '#' && endsWord(previous) && previous != ')') {
        frames_.push_back(Frame::Comment);
    } else if (character == '<' && previous == '<') {
        frames_.push_back(Frame::Delimiter);
        documents_.emplace_back();
    } else if (character == '\n' && !documents_.empty()) {
        frames_.push_back(Frame::Document);
    }
}

void ShellTracker::advanceInDelimiter(char character, char previous) {
    Document& document = documents_.back();
    const bool hasStarted = document.isQuoted || !document.delimiter.empty();
    if (document.openQuote != '\0') {
        if (character == document.openQuote)
            document.openQuote = '\0';
        else
            document.delimiter += character;
    } else if (character == '\'' || character == '"' || character == '\\') {
        document.isQuoted = true;
        document.openQuote = character == '\\' ? '\0' : character;
    } else if (character == '-' && previous == '<') {
        document.stripsTabs = true;
    } else if (!endsWord(character)) {
        document.delimiter += character;
    } else if (hasStarted || (character != ' ' && character != '\t')) {
        if (!hasStarted)
            documents_.pop_back(); // Such as bash's <<<.
        frames_.pop_back();
        advanceInCode(character, '\0');
    }
}

void ShellTracker::advanceInDocument(char character, char previous) {
    if (previous == '\\')
        previous_ = '\0';
    if (character == '(' && (documentBrackets_ > 0 || line_.ends_with("$(")))
        ++documentBrackets_;
    else if (character == ')' && documentBrackets_ > 0)
        --documentBrackets_;
    if (character != '\n') {
        if (character != '\t' || !line_.empty() || !documents_.front().stripsTabs)
            line_ += character;
        return;
    }
    if (std::exchange(line_, {}) != documents_.front().delimiter)
        return;
    documentBrackets_ = 0;
    documents_.pop_front();
    if (documents_.empty())
        frames_.pop_back();
}

std::string ShellTracker::reference(std::string_view variable, std::string_view value) const {
    const Frame frame = frames_.back();
    if (frame == Frame::Delimiter || (frame == Frame::Document && documents_.front().isQuoted))
        fail("<shell>: a value cannot stand in a here-document's delimiter, nor in its text when the delimiter is "
             "quoted");
    if (previous_ == '\\' || previous_ == '$')
        fail(concat("<shell>: a value cannot directly follow ", previous_),
             concat("write \\", previous_, " for the character itself"));
    if (frame == Frame::Arithmetic || documentBrackets_ > 0 ||
        (frame == Frame::DoubleQuotes && frames_[frames_.size() - 2] == Frame::Arithmetic)) {
        // The shell evaluates a variable's text here, and some shells run the commands in it.
        const std::string_view digits = value.substr(value.starts_with('-') ? 1 : 0);
        if (digits.empty() || !std::all_of(digits.begin(), digits.end(), isDigit))
            fail(concat("<shell>: a value in arithmetic must be an integer, not ", quote(value)));
        return concat("${", variable, "}");
    }
    // Unlike "$name", this is one word both inside and outside double quotes.
    const std::string_view gap = frame == Frame::SingleQuotes ? "'" : "";
    return concat(gap, "${", variable, "+\"$", variable, "\"}", gap);
}

} // namespace heitml
