#include "services/formats/plural_rule.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <array>
#include <charconv>

namespace heitml {
namespace {

/// Calculates while it reads. `isLive` is false in an operand that C would skip, where dividing by zero is no fault.
/// The rule's length bounds the recursion.
class PluralReader {
public:
    PluralReader(std::string_view rule, std::uint64_t count) : rest_(rule), count_(count) {}

    std::uint64_t whole() {
        constexpr std::size_t longestRule = 1000;
        if (rest_.size() > longestRule)
            fail(concat("the rule for plurals is longer than ", longestRule, " characters"));
        const std::uint64_t value = choice(true);
        if (!trimSpace(rest_).empty())
            refuse();
        return value;
    }

private:
    struct Operation {
        std::string_view sign;
        int rank;
    };

    [[noreturn]] void refuse() const {
        fail(rest_.empty() ? "the rule for plurals ends too early"
                           : concat("the rule for plurals cannot be read at ", quote(rest_)));
    }

    bool take(std::string_view sign) {
        rest_ = trimSpace(rest_);
        const bool isThere = rest_.starts_with(sign);
        rest_.remove_prefix(isThere ? sign.size() : 0);
        return isThere;
    }

    std::uint64_t choice(bool isLive) {
        const std::uint64_t condition = operations(0, isLive);
        if (!take("?"))
            return condition;
        const std::uint64_t first = choice(isLive && condition != 0);
        if (!take(":"))
            refuse();
        const std::uint64_t second = choice(isLive && condition == 0);
        return condition != 0 ? first : second;
    }

    const Operation* takeOperation(int leastRank) {
        static constexpr auto all = std::to_array<Operation>({{"||", 0},
                                                              {"&&", 1},
                                                              {"==", 2},
                                                              {"!=", 2},
                                                              {"<=", 3},
                                                              {">=", 3},
                                                              {"<", 3},
                                                              {">", 3},
                                                              {"+", 4},
                                                              {"-", 4},
                                                              {"*", 5},
                                                              {"/", 5},
                                                              {"%", 5}});
        for (const Operation& operation : all)
            if (operation.rank >= leastRank && take(operation.sign))
                return &operation;
        return nullptr;
    }

    std::uint64_t operations(int leastRank, bool isLive) {
        std::uint64_t left = operand(isLive);
        while (const Operation* const operation = takeOperation(leastRank)) {
            const bool isDecided = operation->sign == (left != 0 ? "||" : "&&");
            const std::uint64_t right = operations(operation->rank + 1, isLive && !isDecided);
            left = isLive ? calculate(left, operation->sign, right) : 0;
        }
        return left;
    }

    static std::uint64_t calculate(std::uint64_t left, std::string_view sign, std::uint64_t right) {
        if (sign == "/" || sign == "%") {
            if (right == 0)
                fail("the rule for plurals divides by zero");
            return sign == "/" ? left / right : left % right;
        }
        if (sign == "+" || sign == "-")
            return sign == "+" ? left + right : left - right;
        if (sign == "*")
            return left * right;
        return holds(left, sign, right) ? 1 : 0;
    }

    static bool holds(std::uint64_t left, std::string_view sign, std::uint64_t right) {
        if (sign == "||" || sign == "&&")
            return sign == "||" ? left != 0 || right != 0 : left != 0 && right != 0;
        if (left == right)
            return sign == "==" || sign == "<=" || sign == ">=";
        return sign == "!=" || sign[0] == (left < right ? '<' : '>');
    }

    std::uint64_t operand(bool isLive) {
        if (take("n"))
            return count_;
        if (take("!"))
            return operand(isLive) == 0 ? 1 : 0;
        std::uint64_t value = 0;
        if (take("(")) {
            value = choice(isLive);
            if (!take(")"))
                refuse();
            return value;
        }
        const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
        if (error != std::errc())
            refuse();
        rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
        return value;
    }

    std::string_view rest_;
    std::uint64_t count_;
};

} // namespace

std::uint64_t applyPluralRule(std::string_view rule, std::uint64_t count) {
    return PluralReader(rule, count).whole();
}

} // namespace heitml
