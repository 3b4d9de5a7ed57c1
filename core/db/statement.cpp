#include "db/statement.hpp"

#include <algorithm>
#include <initializer_list>

namespace heitml::db {
namespace {

constexpr std::string_view nameAdvice = "a printed value is data; where SQL wants a name or a keyword, print text that "
                                        "you trust with the format \"A\"";

bool isAnyOf(std::string_view token, std::initializer_list<std::string_view> words) {
    return std::any_of(words.begin(), words.end(),
                       [&](std::string_view word) { return equalsIgnoringCase(token, word); });
}

/// What a statement's tokens tell about its kind and its end.
class Outline {
public:
    explicit Outline(System system) : system_(system) {}

    /// A `;` inside brackets or the body of a trigger or routine does not end the statement.
    [[nodiscard]] bool endsAt(std::string_view token) const {
        return token.empty() || (token == ";" && brackets_ == 0 && blocks_ == (followsEnd() ? 1 : 0));
    }
    [[nodiscard]] bool isEmpty() const { return first_.empty(); }
    [[nodiscard]] bool startsOrdering() const { return orderingDepth_ == brackets_ && isAnyOf(last_, {"by", ","}); }

    void add(std::string_view token) {
        if (followsEnd() && !isAnyOf(token, {"if", "loop", "while", "repeat", "case", "for"}))
            --blocks_;
        if (first_.empty()) {
            first_ = token;
            classify();
        } else if (kind != Statement::Kind::Select) {
            refine(token);
        }
        if (token == "(")
            ++brackets_;
        else if (token == ")" && brackets_ > 0)
            --brackets_;
        followOrdering(token);
        beforeLast_ = std::exchange(last_, token);
    }

    Statement::Kind kind = Statement::Kind::Other;

private:
    static constexpr std::size_t notOrdering = -1UL;

    [[nodiscard]] bool followsEnd() const {
        return blocks_ > 0 && isAnyOf(last_, {"end"}) && isAnyOf(beforeLast_, {";", "begin", "atomic"});
    }

    void followOrdering(std::string_view token) {
        if (isAnyOf(token, {"by"}) && isAnyOf(last_, {"order", "group"}))
            orderingDepth_ = brackets_;
        else if (brackets_ < orderingDepth_ || isAnyOf(token, {"limit", "select", "returning", "set", "update", ";"}))
            orderingDepth_ = notOrdering;
    }

    void classify() {
        if (isAnyOf(first_, {"select"}))
            kind = Statement::Kind::Select;
        else if (isAnyOf(first_, {"savepoint"}))
            kind = Statement::Kind::Savepoint;
        else if (isAnyOf(first_, {"vacuum"}))
            kind = Statement::Kind::Standalone;
        else if (isAnyOf(first_, {"begin"}) && system_ != System::Postgres) // There, a second BEGIN does no harm.
            kind = Statement::Kind::Begin;
    }

    void refine(std::string_view token) {
        const bool isSecond = beforeLast_.empty();
        const bool isDefinition = isAnyOf(first_, {"create", "drop", "reindex"});
        if (brackets_ > 0)
            return;
        if (isAnyOf(first_, {"pragma"}) && isAnyOf(token, {"journal_mode", "wal_checkpoint", "synchronous"}))
            kind = Statement::Kind::Standalone;
        if (isDefinition && (isAnyOf(token, {"concurrently"}) || (isSecond && isAnyOf(token, {"database"}))))
            kind = Statement::Kind::Standalone;
        if (isDefinition && isAnyOf(token, {"trigger", "function", "procedure", "event"}))
            hasBody_ = hasBody_ || !isAnyOf(last_, {"table", "view", "from", "on"});
        if (isSecond && isAnyOf(first_, {"start"}) && isAnyOf(token, {"transaction"}) && system_ != System::Postgres)
            kind = Statement::Kind::Begin;
        if (isSecond && isAnyOf(first_, {"begin"}) && isAnyOf(token, {"not"})) {
            kind = Statement::Kind::Other; // MariaDB's BEGIN NOT ATOMIC
            hasBody_ = true;
            blocks_ = 1;
        }
        if (hasBody_ && isAnyOf(token, {"begin"}) && last_ != "." && (blocks_ == 0 || system_ == System::Mysql))
            ++blocks_;
    }

    System system_;
    std::string_view first_;
    std::string_view last_;
    std::string_view beforeLast_;
    std::size_t brackets_ = 0;
    /// The open brackets at ORDER BY or GROUP BY, while its list goes on.
    std::size_t orderingDepth_ = notOrdering;
    std::size_t blocks_ = 0;
    bool hasBody_ = false;
};

} // namespace

/// A word, or one other character of code; for a quoted piece, its opening quote. Empty at the end.
std::string_view StatementReader::nextToken() {
    using Place = SqlTracker::Place;
    while (offset_ < text_.size()) {
        const std::size_t start = offset_++;
        const char character = text_[start];
        const bool wasCode = tracker_.place() == Place::Code;
        tracker_.advance(character);
        if (!wasCode || tracker_.place() == Place::Comment || isSpace(character))
            continue;
        if (character == '-' || character == '/') {
            // MySQL runs what stands in /*! ... */.
            const std::string_view rest = text_.substr(start);
            const bool isRun = system_ == System::Mysql && (rest.starts_with("/*!") || rest.starts_with("/*M!"));
            if (!isRun && (character == '-' || rest.starts_with("/*")))
                continue;
        }
        while (isWordCharacter(character) && tracker_.place() == Place::Code && offset_ < text_.size() &&
               isWordCharacter(text_[offset_]))
            tracker_.advance(text_[offset_++]);
        return text_.substr(start, offset_ - start);
    }
    return {};
}

bool StatementReader::read(Statement& statement) {
    while (offset_ < text_.size()) {
        const std::size_t start = offset_;
        Outline outline(system_);
        std::size_t count = 0;
        bool hasOwnPlaceholder = false;
        bool isOrderedByValue = false;
        std::string_view token;
        for (;;) {
            token = nextToken();
            // Every system accepts this, and then does not sort at all.
            if (isOrderedByValue && isAnyOf(token, {"", ";", ",", ")", "asc", "desc", "limit", "order", "having"}))
                fail(concat("SQL cannot sort or group by a value: ", nameAdvice));
            if (outline.endsAt(token))
                break;
            const bool isBinding = count < bindings_.size() && token.data() == text_.data() + bindings_[count].offset;
            isOrderedByValue = isBinding && outline.startsOrdering();
            if (isBinding)
                ++count;
            else if (system_ == System::Postgres ? token.size() > 1 && token[0] == '$' && isDigit(token[1])
                                                 : token == "?")
                hasOwnPlaceholder = true;
            outline.add(token);
        }
        if (hasOwnPlaceholder && count > 0)
            failOwnPlaceholder();
        if (outline.isEmpty())
            continue;
        statement.bindings = bindings_.first(count);
        statement.text = withPlaceholders(start, offset_ - token.size(), statement.bindings);
        statement.kind = outline.kind;
        bindings_ = bindings_.subspan(count);
        return true;
    }
    return false;
}

std::string StatementReader::withPlaceholders(std::size_t start, std::size_t end, std::span<const Binding> own) const {
    std::string result;
    for (std::size_t index = 0; system_ == System::Postgres && index < own.size(); ++index) {
        result += concat(text_.substr(start, own[index].offset - start), "$", index + 1);
        start = own[index].offset + 1;
    }
    result += text_.substr(start, end - start);
    return result;
}

void failSyntax(const Statement& statement, std::string message) {
    fail(statement.bindings.empty() ? std::move(message) : concat(message, " (", nameAdvice, ")"));
}

void failOwnPlaceholder() {
    fail("the SQL has a placeholder of its own, which nothing fills", "print the value there, with <? value>");
}

} // namespace heitml::db
