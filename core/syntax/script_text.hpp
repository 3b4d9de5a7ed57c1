// Follows JavaScript in a page's source, to tell where a slash may start one of heitml's comments. Escaping does not
// rely on it: the output has a tracker of its own, which also sees what tags and values write.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace heitml {

class ScriptText {
public:
    /// Takes what starts at `offset`, and gives the last offset that it used. It never passes over a `<`.
    std::size_t follow(std::string_view text, std::size_t offset);
    /// A printed value stands here.
    void noteValue() {
        expectsOperand_ = false;
        hasStarted_ = true;
    }

    [[nodiscard]] bool hasStarted() const { return hasStarted_; }
    [[nodiscard]] bool isInLiteral() const { return part_ != Part::Code && part_ != Part::LineComment; }
    [[nodiscard]] bool isInComment() const { return part_ == Part::LineComment; }

private:
    enum class Part : std::uint8_t { Code, LineComment, String, Template, Regex, RegexClass };

    std::size_t followCode(std::string_view text, std::size_t offset);
    std::size_t followWord(std::string_view text, std::size_t offset);
    std::size_t followSlash(std::string_view text, std::size_t offset);
    std::size_t followLiteral(std::string_view text, std::size_t offset);

    Part part_ = Part::Code;
    char quote_ = '\0';
    bool hasStarted_ = false;
    bool expectsOperand_ = true;
    bool expectsCondition_ = false;
    /// Stacks with a bit for each open bracket. It is set for a template's `${`, and for the `(` of a condition.
    std::uint64_t braces_ = 0;
    std::uint64_t parentheses_ = 0;
};

/// What must stand in place of a dropped comment, so that the code `before` and `after` it keeps its meaning.
/// `after` is empty where a tag follows, and `before` where one came last.
std::string_view scriptSeparator(std::string_view before, std::string_view comment, std::string_view after);
/// The same for CSS and SQL.
std::string_view wordSeparator(std::string_view before, std::string_view after);

} // namespace heitml
