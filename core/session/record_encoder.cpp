#include "runtime/class.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/json/json_reader.hpp"
#include "session/record.hpp"

#include <sodium/crypto_shorthash_siphash24.h>

#include <algorithm>
#include <array>
#include <bit>
#include <optional>
#include <unordered_map>
#include <vector>

namespace heitml::session {
namespace {

/// Names are told apart by their spelling, since which copy of a name an object holds depends on the request.
struct SpellingHash {
    std::size_t operator()(const String* name) const { return hashSpelling(name->view()); }
};
struct SameSpelling {
    bool operator()(const String* left, const String* right) const { return left->view() == right->view(); }
};

class Encoder {
public:
    explicit Encoder(Budget& budget) : budget_(budget), scratch_(budget) {}

    std::string encode(const Object& root) {
        writeBytes(recordSignature);
        writeBytes({&firstVersion, 1});
        shared_.emplace(&root, 0);
        objects_.push_back(&root);
        for (std::size_t index = 0; index < objects_.size(); ++index) // NOLINT(modernize-loop-convert): it grows
            writeObject(*objects_[index]);
        writeBytes(checksumOf(bytes_));
        // Reading it back takes the record and its values at once. What could never be read must not be saved.
        budget_.require(bytes_.size());
        return std::move(bytes_);
    }

private:
    static constexpr std::size_t tableEntrySize = 48;
    static constexpr std::size_t stepsOfAField = 8;

    void writeBytes(std::string_view bytes) {
        if (const std::size_t needed = bytes_.size() + bytes.size(); needed > reserved_) {
            const std::size_t capacity = std::max(needed + 256, 2 * reserved_);
            scratch_.add(capacity - reserved_);
            bytes_.reserve(reserved_ = capacity);
        }
        bytes_.append(bytes);
    }

    void writeByte(std::uint64_t lowBits) {
        const auto byte = static_cast<char>(lowBits);
        writeBytes({&byte, 1});
    }

    void needVersion(char version) {
        char& written = bytes_[recordSignature.size()];
        written = std::max(written, version);
    }

    void writeTag(ValueTag tag) {
        needVersion(versionOf(tag));
        writeByte(static_cast<std::uint8_t>(tag));
    }

    void writeEightBytes(std::uint64_t bits) {
        for (unsigned shift = 0; shift < 64; shift += 8)
            writeByte(bits >> shift);
    }

    void writeNumber(std::uint64_t number) {
        for (; number >= 0x80; number >>= 7U)
            writeByte(number | 0x80U);
        writeByte(number);
    }

    void writeText(std::string_view text) {
        budget_.spendOnBytes(text.size());
        writeNumber(text.size());
        writeBytes(text);
    }

    /// True when the item is new, so that its description has to follow.
    template <class Table, class Item>
    bool writeReference(Table& table, const Item* item) {
        if (item == nullptr) {
            writeNumber(noReference);
            return false;
        }
        const auto [entry, isNew] = table.try_emplace(item, table.size());
        scratch_.add(isNew ? tableEntrySize : 0);
        writeNumber(isNew ? newReference : firstKnown + entry->second);
        return isNew;
    }

    /// False when this is the cell's first mention, which gives it that number.
    bool writeIfKnown(const Counted& cell, ValueTag tag, std::size_t nextNumber) {
        if (cell.references == 1 && &cell != objects_.front())
            return false;
        const auto [entry, isNew] = shared_.try_emplace(&cell, nextNumber);
        if (isNew) {
            scratch_.add(tableEntrySize);
            return false;
        }
        writeTag(tag);
        writeNumber(entry->second);
        return true;
    }

    void writeString(const String& string) {
        if (writeIfKnown(string, ValueTag::KnownString, stringCount_))
            return;
        ++stringCount_;
        scratch_.add(2 * sizeof(Value)); // For the decoder's table.
        const std::string_view attribute = string.kind() == StringKind::CsvFile      ? csvFileNote
                                           : string.kind() == StringKind::SqlDecimal ? sqlDecimalNote
                                                                                     : string.authoredAttribute();
        writeTag(attribute.empty() ? ValueTag::NewString : ValueTag::NewAuthoredString);
        writeText(string.view());
        if (!attribute.empty())
            writeText(attribute);
    }

    void writeNumberValue(const Value& value) {
        if (value.isSmallInteger()) {
            const auto doubled = static_cast<std::uint32_t>(value.asSmallInteger()) << 1U;
            writeTag(ValueTag::Integer);
            writeNumber(value.asSmallInteger() < 0 ? ~doubled : doubled);
        } else if (value.isPlainReal()) {
            writeTag(ValueTag::Real);
            writeEightBytes(std::bit_cast<std::uint64_t>(value.asReal()));
        } else if (value.isDecimal()) {
            writeTag(ValueTag::Decimal);
            writeText(textOfNumber(value).view());
        } else if (const std::optional<std::int64_t> integer = exactInteger(value)) {
            writeTag(ValueTag::WideInteger);
            writeEightBytes(static_cast<std::uint64_t>(*integer));
        } else {
            writeTag(isBeyondReal(value.asExactReal()) ? ValueTag::ExactReal : ValueTag::SpeltReal);
            writeText(value.asExactReal().text());
        }
    }

    void writeValue(const Value& value) {
        if (value.isAbsent()) {
            writeTag(ValueTag::Null);
        } else if (value.isBoolean()) {
            writeTag(value.asBoolean() ? ValueTag::True : ValueTag::False);
        } else if (value.isNumber()) {
            writeNumberValue(value);
        } else if (value.isString()) {
            writeString(value.asString());
        } else if (!writeIfKnown(value.asObject(), ValueTag::KnownObject, objects_.size())) {
            scratch_.add(2 * sizeof(Value));
            objects_.push_back(&value.asObject());
            writeTag(value.asObject().isDictionary() ? ValueTag::NewDictionary : ValueTag::NewObject);
        }
    }

    void writeObject(const Object& object) {
        if (const Class* const objectClass = object.objectClass(); writeReference(classes_, objectClass)) {
            writeText(objectClass->key);
            writeText(objectClass->name);
        }
        if (object.shape()->hasTwins())
            needVersion(secondVersion);
        writeNumber(2 * std::uint64_t{object.size()} + (object.isJsonObject() ? 1 : 0));
        for (std::uint32_t index = 0; index < object.size(); ++index) {
            const String* const name = object.nameAt(index);
            budget_.spend(stepsOfAField + (name != nullptr ? name->size() / 8 : 0));
            if (writeReference(names_, name) && name != nullptr)
                writeText(name->view());
            writeValue(object[index]);
        }
    }

    Budget& budget_;
    Reservation scratch_;
    std::string bytes_;
    std::size_t reserved_ = 0;
    std::vector<const Object*> objects_;
    std::size_t stringCount_ = 0;
    /// The numbers of the strings and objects that may be met again.
    std::unordered_map<const Counted*, std::size_t> shared_;
    std::unordered_map<const String*, std::size_t, SpellingHash, SameSpelling> names_;
    std::unordered_map<const Class*, std::size_t> classes_;
};

} // namespace

std::string checksumOf(std::string_view bytes) {
    static_assert(checksumSize == crypto_shorthash_siphash24_BYTES);
    constexpr std::array<unsigned char, crypto_shorthash_siphash24_KEYBYTES> zeroKey{};
    std::string checksum(checksumSize, '\0');
    crypto_shorthash_siphash24(reinterpret_cast<unsigned char*>(checksum.data()),
                               reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), zeroKey.data());
    return checksum;
}

std::string encodeRecord(const Object& root) {
    return Encoder(root.heap().budget).encode(root);
}

} // namespace heitml::session
