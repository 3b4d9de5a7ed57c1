#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/json/json_reader.hpp"
#include "session/record.hpp"
#include "support/concat.hpp"

#include <bit>
#include <limits>
#include <utility>
#include <vector>

namespace heitml::session {
namespace {

void expect(bool isSo, const char* problem) {
    if (!isSo)
        throw DamagedRecord(problem);
}

class Decoder {
public:
    Decoder(Heap& heap, char version, std::string_view body, StoredClasses& classes)
        : heap_(heap), version_(version), rest_(body), storedClasses_(classes), scratch_(heap.budget) {}

    Value decode() {
        remember(objects_, makeObject(heap_));
        for (std::size_t index = 0; index < objects_.size(); ++index) // NOLINT(modernize-loop-convert): it grows
            readObject(objects_[index].asObject());
        expect(rest_.empty(), "bytes follow its last object");
        return objects_.front();
    }

private:
    static constexpr std::size_t stepsOfAField = 8;

    template <class Item>
    const Item& remember(std::vector<Item>& table, Item item) {
        scratch_.add(2 * sizeof(Value));
        return table.emplace_back(std::move(item));
    }

    template <class Item>
    static const Item& recall(const std::vector<Item>& table, std::size_t number) {
        expect(number < table.size(), "it refers to something that it does not hold");
        return table[number];
    }

    std::string_view readBytes(std::size_t count) {
        expect(count <= rest_.size(), "it ends too early");
        const std::string_view bytes = rest_.substr(0, count);
        rest_.remove_prefix(count);
        return bytes;
    }

    std::uint64_t readByte() { return static_cast<unsigned char>(readBytes(1).front()); }

    std::uint32_t readNumber() {
        std::uint64_t number = 0;
        for (unsigned shift = 0;; shift += 7) {
            const std::uint64_t byte = readByte();
            number |= (byte & 0x7FU) << shift;
            expect(shift < 32 && number <= std::numeric_limits<std::uint32_t>::max(), "a number is too large");
            if (byte < 0x80)
                return static_cast<std::uint32_t>(number);
        }
    }

    std::string_view readText() {
        const std::string_view text = readBytes(readNumber());
        heap_.budget.spendOnBytes(text.size());
        return text;
    }

    std::uint64_t readEightBytes() {
        std::uint64_t bits = 0;
        for (unsigned shift = 0; shift < 64; shift += 8)
            bits |= readByte() << shift;
        return bits;
    }

    /// A page of edition 1 gets a real that keeps the digits, so that it is an integer again when it is written back.
    Value readWideInteger() {
        const auto number = static_cast<std::int64_t>(readEightBytes());
        expect(!std::in_range<std::int32_t>(number), "a wide integer is small");
        return !heap_.rules.wideIntegerValues ? makeExactReal(heap_, NumberText(number).view())
                                              : makeInteger64(heap_, number);
    }

    /// Its text is printed as a number, with no escaping.
    Value readExactReal() {
        const std::string_view text = readText();
        Value number = isJsonNumber(text) ? readJsonNumber(heap_, text) : Value();
        expect(number.isExactReal(), "a long number is none");
        return number;
    }

    Value readSpeltReal() {
        const std::string_view text = readText();
        expect(isJsonNumber(text) && text.find('.') != std::string_view::npos && parseNumber(text), "a real is none");
        return makeExactReal(heap_, text);
    }

    Value readDecimal() {
        Value number = parsePlainDecimal(heap_, readText());
        expect(number.isDecimal(), "a decimal is none");
        return number;
    }

    Value readAuthoredString() {
        const std::string_view text = readText();
        const std::string_view attribute = readText();
        if (attribute == csvFileNote || attribute == sqlDecimalNote)
            return String::make(heap_, text, attribute == csvFileNote ? StringKind::CsvFile : StringKind::SqlDecimal);
        return String::makeAuthored(heap_, text, attribute);
    }

    Value readValue() {
        const auto tag = static_cast<ValueTag>(readByte());
        expect(versionOf(tag) <= version_, "a value has an unknown type");
        switch (tag) {
        case ValueTag::Null:
            return Value::null();
        case ValueTag::False:
            return Value::boolean(false);
        case ValueTag::True:
            return Value::boolean(true);
        case ValueTag::Integer: {
            const std::uint32_t number = readNumber();
            return Value::integer(static_cast<std::int32_t>(number % 2 == 0 ? number >> 1U : ~(number >> 1U)));
        }
        case ValueTag::Real:
            return Value::real(std::bit_cast<double>(readEightBytes()));
        case ValueTag::WideInteger:
            return readWideInteger();
        case ValueTag::ExactReal:
            return readExactReal();
        case ValueTag::SpeltReal:
            return readSpeltReal();
        case ValueTag::Decimal:
            return readDecimal();
        case ValueTag::NewDictionary:
            return remember(objects_, Object::makeDictionary(heap_));
        case ValueTag::NewString:
            return remember(strings_, makeString(heap_, readText()));
        case ValueTag::NewAuthoredString:
            return remember(strings_, readAuthoredString());
        case ValueTag::KnownString:
            return recall(strings_, readNumber());
        case ValueTag::NewObject:
            return remember(objects_, makeObject(heap_));
        case ValueTag::KnownObject:
            return recall(objects_, readNumber());
        }
        throw DamagedRecord("a value has an unknown type");
    }

    const Class* readClass() {
        const std::uint32_t reference = readNumber();
        if (reference != newReference)
            return reference == noReference ? nullptr : recall(classes_, reference - firstKnown);
        const std::string_view key = readText();
        return remember(classes_, &storedClasses_.find(key, readText()));
    }

    const String* readName() {
        const std::uint32_t reference = readNumber();
        if (reference != newReference)
            return reference == noReference ? nullptr : &recall(names_, reference - firstKnown).asString();
        return &remember(names_, makeString(heap_, readText())).asString();
    }

    void readObject(Object& object) {
        object.setClass(readClass());
        const std::uint32_t sizeAndKind = readNumber();
        if (sizeAndKind % 2 != 0)
            object.markAsJsonObject();
        const std::uint32_t size = sizeAndKind / 2;
        expect(size <= rest_.size() / 2, "it ends too early");
        object.reserve(size);
        for (std::uint32_t index = 0; index < size; ++index) {
            const String* const name = readName();
            heap_.budget.spend(stepsOfAField + (name != nullptr ? name->size() / 8 : 0));
            object.append(name != nullptr && !object.hasSpelling(*name) ? name : nullptr, readValue());
        }
    }

    Heap& heap_;
    char version_;
    std::string_view rest_;
    StoredClasses& storedClasses_;
    Reservation scratch_;
    std::vector<Value> objects_;
    std::vector<Value> strings_;
    std::vector<Value> names_;
    std::vector<const Class*> classes_;
};

} // namespace

Value decodeRecord(Heap& heap, std::string_view record, StoredClasses& classes) {
    constexpr std::size_t headSize = recordSignature.size() + 1;
    expect(record.size() >= headSize + checksumSize, "it ends too early");
    expect(record.starts_with(recordSignature), "it lacks the signature");
    const char version = record[headSize - 1];
    if (version < firstVersion || version > recordVersion)
        throw DamagedRecord(concat("its format version ", int{static_cast<unsigned char>(version)}, " is unknown"));
    const std::string_view checked = record.substr(0, record.size() - checksumSize);
    heap.budget.spendOnBytes(record.size());
    expect(record.ends_with(checksumOf(checked)), "its checksum is wrong");
    return Decoder(heap, version, checked.substr(headSize), classes).decode();
}

} // namespace heitml::session
