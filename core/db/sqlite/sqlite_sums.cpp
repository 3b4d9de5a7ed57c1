#include "db/sqlite/sqlite_sums.hpp"

#include "support/decimal.hpp"
#include "support/numbers.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <new>
#include <optional>

namespace heitml::db {
namespace {

/// All that a real holds exactly.
constexpr auto powersOfTen = [] {
    std::array<double, 23> powers{1};
    for (std::size_t index = 1; index < powers.size(); ++index)
        powers[index] = powers[index - 1] * 10;
    return powers;
}();

/// The decimal of up to 15 digits and 22 places whose nearest real this is. There is at most one.
std::optional<Decimal> shortDecimalOf(double real) {
    for (int places = 0; const double power : powersOfTen) {
        const double scaled = real * power;
        if (!(std::fabs(scaled) < 1e15))
            break;
        const auto digits = static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled));
        if (static_cast<double>(digits) / power == real)
            return Decimal(digits, -places);
        ++places;
    }
    return std::nullopt;
}

double nearestReal(Decimal number) {
    if (const std::optional<double> real = number.toRealQuickly())
        return *real;
    std::array<char, 256> digits{}; // The smallest average has 22 + 19 zeros before its 34 digits.
    return nearestRealOf({digits.data(), number.write(digits.data())});
}

/// Neumaier's: what each addition rounds away is collected beside the sum.
struct CompensatedSum {
    void add(double real) {
        const double next = sum + real;
        lost += std::fabs(sum) >= std::fabs(real) ? (sum - next) + real : (real - next) + sum;
        sum = next;
    }
    [[nodiscard]] double value() const { return std::isfinite(lost) ? sum + lost : sum; }

    double sum = 0;
    double lost = 0;
};

class Sum {
public:
    /// Null if there is no memory. SQLite hands out zeros at first, and frees them without a destructor.
    static Sum* of(sqlite3_context* context) {
        void* const memory = sqlite3_aggregate_context(context, sizeof(Sum));
        if (memory == nullptr) {
            sqlite3_result_error_nomem(context);
            return nullptr;
        }
        return *static_cast<unsigned char*>(memory) == 0 ? new (memory) Sum : static_cast<Sum*>(memory);
    }

    /// The sign is -1 for a row that leaves a window.
    void add(sqlite3_value* value, int sign) {
        const int type = sqlite3_value_numeric_type(value);
        if (type == SQLITE_NULL)
            return;
        count_ += sign;
        if (type == SQLITE_INTEGER)
            addInteger(sqlite3_value_int64(value), sign);
        else
            addReal(sqlite3_value_double(value), sign);
    }

    void giveSum(sqlite3_context* context) const {
        if (count_ == 0)
            sqlite3_result_null(context);
        else if (hasOverflowed_ || (!isReal_ && wraps_ != 0))
            sqlite3_result_error(context, "integer overflow", -1);
        else if (isReal_)
            giveTotal(context);
        else
            sqlite3_result_int64(context, integers_);
    }
    void giveTotal(sqlite3_context* context) const {
        CompensatedSum all = others_;
        all.add(nearestReal(exactPart()));
        sqlite3_result_double(context, all.value());
    }
    void giveAverage(sqlite3_context* context) const {
        if (count_ == 0)
            return sqlite3_result_null(context);
        CompensatedSum all = others_;
        all.add(nearestReal(exactPart()));
        sqlite3_result_double(context, otherCount_ == 0 ? nearestReal(exactPart() / Decimal(count_))
                                                        : all.value() / static_cast<double>(count_));
    }

private:
    void addInteger(std::int64_t integer, int sign) {
        if (sign > 0 ? __builtin_add_overflow(integers_, integer, &integers_)
                     : __builtin_sub_overflow(integers_, integer, &integers_)) {
            wraps_ += integer > 0 ? sign : -sign;
            hasOverflowed_ = hasOverflowed_ || (sign > 0 && !isReal_ && wraps_ != 0);
        }
    }

    void addReal(double real, int sign) {
        isReal_ = true;
        if (const std::optional<Decimal> decimal = shortDecimalOf(real * sign)) {
            decimals_ = decimals_ + *decimal;
            return;
        }
        others_.add(real * sign);
        otherCount_ += sign;
        if (otherCount_ == 0)
            others_ = {};
    }

    [[nodiscard]] Decimal exactPart() const {
        const Decimal halfWidth(std::int64_t{1} << 32U);
        return decimals_ + Decimal(integers_) + Decimal(wraps_) * halfWidth * halfWidth;
    }

    /// The first byte, which of() reads.
    [[maybe_unused]] unsigned char isMade_ = 1;
    bool isReal_ = false;
    bool hasOverflowed_ = false;
    std::int64_t count_ = 0;
    /// The integers come to this, plus 2^64 for each wrap.
    std::int64_t integers_ = 0;
    std::int64_t wraps_ = 0;
    Decimal decimals_{0};
    CompensatedSum others_;
    std::int64_t otherCount_ = 0;
};

template <int Sign>
void step(sqlite3_context* context, int /*count*/, sqlite3_value** arguments) {
    if (Sum* const sum = Sum::of(context))
        sum->add(arguments[0], Sign);
}

template <auto Give>
int define(sqlite3* handle, const char* name) {
    const auto give = [](sqlite3_context* context) {
        if (const Sum* const sum = Sum::of(context))
            (sum->*Give)(context);
    };
    return sqlite3_create_window_function(handle, name, 1, SQLITE_UTF8 | SQLITE_INNOCUOUS, nullptr, step<1>, give, give,
                                          step<-1>, nullptr);
}

} // namespace

int defineExactSums(sqlite3* handle) {
    int code = define<&Sum::giveSum>(handle, "sum");
    code = code == SQLITE_OK ? define<&Sum::giveTotal>(handle, "total") : code;
    return code == SQLITE_OK ? define<&Sum::giveAverage>(handle, "avg") : code;
}

} // namespace heitml::db
