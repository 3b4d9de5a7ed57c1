// A value in eight bytes. A real is its own bits, so that arithmetic on reals never leaves the processor's registers
// for them. All else lies in the NaN patterns at the top, which no calculation gives, and the upper half tells what it
// is. A cell is reference counted, and the value points to it. These are all the kinds of value:
//
//   typeof    held as          what it is
//   unknown   immediate        null
//   boolean   immediate        true or false
//   integer   immediate        an integer that fits 32 bits, always
//             WideInteger      one of 33 to 64 bits
//   real      immediate        a double of IEEE 754
//             ExactReal        a real beside the digits that it was read from: see runtime/exact_numbers.hpp
//   decimal   DecimalCell      an exact number with its places: see runtime/decimals.hpp
//   string    String           bytes, of one of the four kinds that StringKind names below
//   object    Object           fields in order, some with names; perhaps a dictionary, or of a class
//
// A default Value is undefined: the state of a variable that was never assigned. Pages cannot get hold of one. Its
// bits lie just below the pointers, so that one comparison finds both cases that a copy has to think about.
#pragma once

#include "support/decimal.hpp"
#include "support/usually.hpp"

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>

namespace heitml {

class Heap;
class Object;
class String;

/// The start of every cell.
struct Counted {
    std::uint32_t references = 1;
};

/// An integer past 32 bits. Pages of edition 1 have none.
struct WideInteger : Counted {
    std::int64_t number;
    Heap* heap;
};

/// A real that stands for digits which it cannot hold, such as an id from JSON. That number's text follows the cell.
struct ExactReal : Counted {
    std::uint32_t size;
    double nearest;
    Heap* heap;

    [[nodiscard]] std::string_view text() const { return {reinterpret_cast<const char*>(this + 1), size}; }
};

/// A decimal. If `size` is not 0, its text follows the cell, and has the digits that `number` may have rounded.
struct DecimalCell : Counted {
    std::uint32_t size;
    Decimal number;
    Heap* heap;

    [[nodiscard]] std::string_view text() const { return {reinterpret_cast<const char*>(this + 1), size}; }
    [[nodiscard]] double nearestReal() const;
};

/// All are text to a page, and a string that is made from any of them is plain. A session keeps the kind.
enum class StringKind : std::uint8_t {
    Plain,
    /// An argument of a tag, which also has the whole attribute, `name="..."`, as the page's author wrote it.
    Attribute,
    /// What tocsv() gives: a whole file, which a CSV response takes as it is, and not as one cell.
    CsvFile,
    /// What editions 1 and 2 give for a decimal from SQL, in place of the decimal type: digits, with perhaps a minus
    /// and a point. It is ordered by its value, though it is equal only to the same text, and `+` objects to joining
    /// it.
    SqlDecimal,
};

class Value {
public:
    Value() = default;
    [[gnu::always_inline]] Value(const Value& other) : bits_(other.bits_) { retain(bits_); }
    [[gnu::always_inline]] Value(Value&& other) noexcept : bits_(std::exchange(other.bits_, undefinedBits)) {}
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): the new value is retained before the old one is released
    [[gnu::always_inline]] Value& operator=(const Value& other) {
        const std::uint64_t bits = other.bits_;
        retain(bits);
        release(std::exchange(bits_, bits));
        return *this;
    }
    [[gnu::always_inline]] Value& operator=(Value&& other) noexcept {
        release(std::exchange(bits_, std::exchange(other.bits_, undefinedBits)));
        return *this;
    }
    [[gnu::always_inline]] ~Value() { release(bits_); }

    static Value null() { return Value(nullBits); }
    static Value boolean(bool truth) { return Value(falseBits + (truth ? 1 : 0)); }
    static Value integer(std::int32_t number) { return Value(integerTag | static_cast<std::uint32_t>(number)); }
    /// It would be cut to 32 bits: use makeInteger().
    static Value integer(std::int64_t number) = delete;
    static Value real(double number) {
        return Value(number == number ? std::bit_cast<std::uint64_t>(number) : quietNan);
    }
    /// For the result of arithmetic on values, where a NaN is one of the processor's own and looks like no other type.
    static Value calculatedReal(double number) { return Value(std::bit_cast<std::uint64_t>(number)); }
    /// Takes over the caller's reference.
    static Value adopt(const String* string) { return Value(reinterpret_cast<std::uintptr_t>(string) | stringTag); }
    static Value adopt(Object* object) { return Value(reinterpret_cast<std::uintptr_t>(object) | objectTag); }
    static Value adopt(WideInteger* cell) { return Value(reinterpret_cast<std::uintptr_t>(cell) | wideIntegerTag); }
    static Value adopt(ExactReal* cell) { return Value(reinterpret_cast<std::uintptr_t>(cell) | exactRealTag); }
    static Value adopt(DecimalCell* cell) { return Value(reinterpret_cast<std::uintptr_t>(cell) | decimalTag); }
    /// Adds a reference.
    template <class Cell>
    static Value share(Cell& cell) {
        Value value = adopt(&cell);
        ++counted(value.bits_)->references;
        return value;
    }

    [[nodiscard]] bool isUndefined() const { return upperHalf() == undefinedBits >> 32U; }
    [[nodiscard]] bool isNull() const { return upperHalf() == nullBits >> 32U; }
    [[nodiscard]] bool isAbsent() const { return isUndefined() || isNull(); }
    [[nodiscard]] bool isBoolean() const { return upperHalf() == falseBits >> 32U; }
    [[nodiscard]] bool isInteger() const { return isSmallInteger() || isWideInteger(); }
    [[nodiscard]] bool isReal() const { return isPlainReal() || isExactReal(); }
    [[nodiscard]] bool isDecimal() const { return top<std::uint16_t>() == decimalTag >> 48U; }
    [[nodiscard]] bool isNumber() const { return isInteger() || isReal() || isDecimal(); }
    [[nodiscard]] bool isString() const { return top<std::uint16_t>() == stringTag >> 48U; }
    [[nodiscard]] bool isObject() const { return upperHalf() >= objectTag >> 32U; }
    /// How a number is held. An integer that fits 32 bits is always small.
    [[nodiscard]] bool isSmallInteger() const { return upperHalf() == integerTag >> 32U; }
    [[nodiscard]] bool isWideInteger() const { return bits_ >> 48U == wideIntegerTag >> 48U; }
    [[nodiscard]] bool isPlainReal() const { return upperHalf() < integerTag >> 32U; }
    [[nodiscard]] bool isExactReal() const { return bits_ >> 48U == exactRealTag >> 48U; }
    /// Neither a cell nor undefined, so that a copy of its bits needs no further care.
    [[nodiscard]] bool isImmediate() const { return upperHalf() < undefinedBits >> 32U; }
    [[nodiscard]] bool isCell() const { return upperHalf() >= firstCellTag >> 32U; }
    static bool areSmallIntegers(const Value& left, const Value& right) {
        return HEITML_USUALLY(left.isSmallInteger()) && HEITML_USUALLY(right.isSmallInteger());
    }
    /// The same bits: the same immediate, or the very same cell.
    [[nodiscard]] bool isIdentical(const Value& other) const { return bits_ == other.bits_; }

    // Each of these requires the matching type.
    [[nodiscard]] bool asBoolean() const { return (bits_ & 1U) != 0; }
    [[nodiscard]] std::int64_t asInteger() const {
        return isSmallInteger() ? asSmallInteger() : static_cast<const WideInteger&>(asCell()).number;
    }
    [[nodiscard]] double asReal() const { return isExactReal() ? asExactReal().nearest : asPlainReal(); }
    /// The nearest real. Two numbers may differ though these are equal, so compare with compareNumbers().
    [[nodiscard]] double asNumber() const {
        return isInteger() ? static_cast<double>(asInteger()) : isDecimal() ? asDecimal().nearestReal() : asReal();
    }
    [[nodiscard]] std::int32_t asSmallInteger() const { return static_cast<std::int32_t>(bits_); }
    [[nodiscard]] double asPlainReal() const { return std::bit_cast<double>(bits_); }
    [[nodiscard]] const ExactReal& asExactReal() const { return static_cast<const ExactReal&>(asCell()); }
    [[nodiscard]] const DecimalCell& asDecimal() const { return static_cast<const DecimalCell&>(asCell()); }
    [[nodiscard]] Counted& asCell() const { return *counted(bits_); }
    [[nodiscard]] const String& asString() const { return *reinterpret_cast<const String*>(counted(bits_)); }
    [[nodiscard]] Object& asObject() const { return *reinterpret_cast<Object*>(counted(bits_)); }

    /// As typeof() gives it.
    [[nodiscard]] std::string_view typeName() const;

    [[nodiscard]] Value copyImmediate() const { return Value(bits_); }
    [[nodiscard, gnu::always_inline]] Value copyCell() const {
        ++asCell().references;
        return Value(bits_);
    }
    /// The destructor's work, for a value that is known to be a cell.
    [[gnu::always_inline]] void releaseCell() const {
        if (--asCell().references == 0) [[unlikely]]
            destroy(bits_);
    }
    /// Assignment, laid out for a target that seldom holds a cell.
    [[gnu::always_inline]] void overwrite(Value&& other) {
        const std::uint64_t bits = std::exchange(other.bits_, undefinedBits);
        if (!isCell()) [[likely]]
            bits_ = bits;
        else if (const std::uint64_t old = std::exchange(bits_, bits); --counted(old)->references == 0)
            destroy(old);
    }
    /// Gives up the reference without releasing it.
    void forget() { bits_ = undefinedBits; }

private:
    static constexpr std::uint64_t integerTag = std::uint64_t{0xFFF9} << 48U;
    static constexpr std::uint64_t nullBits = std::uint64_t{0xFFFA0000} << 32U;
    static constexpr std::uint64_t falseBits = std::uint64_t{0xFFFA0001} << 32U;
    static constexpr std::uint64_t undefinedBits = std::uint64_t{0xFFFA0002} << 32U;
    static constexpr std::uint64_t decimalTag = std::uint64_t{0xFFFB} << 48U;
    static constexpr std::uint64_t exactRealTag = std::uint64_t{0xFFFC} << 48U;
    static constexpr std::uint64_t wideIntegerTag = std::uint64_t{0xFFFD} << 48U;
    static constexpr std::uint64_t stringTag = std::uint64_t{0xFFFE} << 48U;
    static constexpr std::uint64_t objectTag = std::uint64_t{0xFFFF} << 48U;
    static constexpr std::uint64_t firstCellTag = decimalTag;
    static constexpr std::uint64_t quietNan = std::uint64_t{0x7FF8} << 48U;

    explicit Value(std::uint64_t bits) : bits_(bits) {}

    /// Read apart from the rest, which makes a test of the type one instruction.
    template <class Part>
    [[nodiscard]] Part top() const {
        constexpr std::size_t offset = std::endian::native == std::endian::little ? sizeof bits_ - sizeof(Part) : 0;
        Part part = 0;
        std::memcpy(&part, reinterpret_cast<const char*>(&bits_) + offset, sizeof part);
        return part;
    }
    [[nodiscard]] std::uint32_t upperHalf() const { return top<std::uint32_t>(); }

    static bool isCounted(std::uint64_t bits) { return bits >= firstCellTag; }
    static Counted* counted(std::uint64_t bits) {
        return reinterpret_cast<Counted*>(bits & ~objectTag); // NOLINT(performance-no-int-to-ptr)
    }
    [[gnu::always_inline]] static void retain(std::uint64_t bits) {
        if (isCounted(bits))
            ++counted(bits)->references;
    }
    [[gnu::always_inline]] static void release(std::uint64_t bits) {
        if (isCounted(bits) && --counted(bits)->references == 0) [[unlikely]]
            destroy(bits);
    }
    static void destroy(std::uint64_t bits) noexcept;

    std::uint64_t bits_ = undefinedBits;
};

} // namespace heitml
