#include "db/statement.hpp"

#include "db/statement_analysis.hpp"

#include <algorithm>
#include <utility>

namespace heitml::db {
namespace {

constexpr std::string_view nameAdvice = "a printed value is data; where SQL wants a name or a keyword, print text that "
                                        "you trust with the format \"A\"";

constexpr bool isComparisonCharacter(char character) {
    return character == '<' || character == '>' || character == '=' || character == '!';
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

/// Whether the `-` or `/` there is part of what opens a comment.
bool StatementReader::opensComment(std::size_t start) const {
    const std::string_view rest = text_.substr(start);
    if (rest.starts_with('-'))
        return rest.starts_with("--") || (start > 0 && text_[start - 1] == '-');
    // MySQL runs what stands in /*! ... */.
    return rest.starts_with("/*") &&
           !(system_ == System::Mysql && (rest.starts_with("/*!") || rest.starts_with("/*M!")));
}

/// A word, a quoted piece, a comparison or one other character of code. Empty at the end.
std::string_view StatementReader::nextToken() {
    using Place = SqlTracker::Place;
    const auto takeWhile = [&](auto belongs) {
        while (offset_ < text_.size() && belongs(text_[offset_]))
            tracker_.advance(text_[offset_++]);
    };
    while (offset_ < text_.size()) {
        const std::size_t start = offset_++;
        const char character = text_[start];
        const bool wasCode = tracker_.place() == Place::Code;
        tracker_.advance(character);
        if (!wasCode || tracker_.place() == Place::Comment || isSpace(character) || opensComment(start))
            continue;
        if (isWordCharacter(character))
            takeWhile([&](char next) { return tracker_.place() == Place::Code && isWordCharacter(next); });
        else if (isComparisonCharacter(character) || character == ':')
            takeWhile(isComparisonCharacter);
        takeWhile([&](char /*next*/) { return tracker_.place() == Place::Quotes; });
        return text_.substr(start, offset_ - start);
    }
    return {};
}

std::vector<std::string_view> StatementReader::readTokens() {
    std::vector<std::string_view> tokens;
    for (std::string_view token = nextToken(); !token.empty(); token = nextToken())
        tokens.push_back(token);
    return tokens;
}

bool StatementReader::read(Statement& statement) {
    constexpr std::size_t tokensBetweenChecks = 4096;
    while (offset_ < text_.size()) {
        const std::size_t start = offset_;
        Outline outline(system_);
        Tokens tokens;
        bool hasOwnPlaceholder = false;
        bool isOrderedByValue = false;
        std::string_view token;
        for (;;) {
            token = nextToken();
            // Every system accepts this, and then does not sort at all.
            if (isOrderedByValue &&
                isAnyOf(token, {"", ";", ",", ")", "asc", "desc", "nulls", "limit", "order", "having"}))
                fail(concat("SQL cannot sort or group by a value: ", nameAdvice));
            if (outline.endsAt(token))
                break;
            const std::size_t count = tokens.values.size();
            const bool isBinding = count < bindings_.size() && token.data() == text_.data() + bindings_[count].offset;
            isOrderedByValue = isBinding && outline.startsOrdering();
            if (isBinding)
                tokens.values.push_back(tokens.all.size());
            else if (system_ == System::Postgres ? token.size() > 1 && token[0] == '$' && isDigit(token[1])
                                                 : token == "?")
                hasOwnPlaceholder = true;
            outline.add(token);
            tokens.all.push_back(token);
            if (budget_ != nullptr && tokens.all.size() % tokensBetweenChecks == 0) {
                budget_->require(tokens.all.size() * sizeof(std::string_view));
                budget_->checkTime();
            }
        }
        if (hasOwnPlaceholder && !tokens.values.empty())
            failOwnPlaceholder();
        if (outline.isEmpty())
            continue;
        statement = {};
        statement.text = text_.substr(start, offset_ - token.size() - start);
        statement.start = static_cast<std::size_t>(tokens.all.front().data() - text_.data());
        statement.kind = outline.kind;
        analyse(statement, dialect_, text_.substr(start, statement.text.size()), tokens);
        bindings_ = bindings_.subspan(tokens.values.size());
        return true;
    }
    return false;
}

void failSyntax(const Statement& statement, std::string message) {
    fail(statement.slots.empty() ? std::move(message) : concat(message, " (", nameAdvice, ")"));
}

void failOwnPlaceholder() {
    fail("the SQL has a placeholder of its own, which nothing fills", "print the value there, with <? value>");
}

} // namespace heitml::db
