// The stored form of a session: a graph of values as bytes. docs/sessions.md describes the format. Objects are written
// breadth first and numbered as they are met, so neither direction recurses, and sharing and cycles cost nothing extra.
#pragma once

#include "runtime/object.hpp"
#include "session/stored_classes.hpp"

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace heitml::session {

inline constexpr std::string_view recordSignature = "HEIS";
/// Version 2 adds the tags from WideInteger on, and names that differ in case alone. Version 3 adds Decimal and
/// SpeltReal. A record is written in the lowest version that can hold it, so that older releases read what they can.
inline constexpr char firstVersion = 1;
inline constexpr char secondVersion = 2;
inline constexpr char recordVersion = 3;
inline constexpr std::size_t checksumSize = 8;

/// The byte before each value.
enum class ValueTag : std::uint8_t {
    Null,
    False,
    True,
    Integer,
    Real,
    NewString,
    NewAuthoredString,
    KnownString,
    NewObject,
    KnownObject,
    WideInteger,
    ExactReal,
    NewDictionary,
    Decimal,
    /// A real with digits from JSON that only edition 3 keeps, such as 2.50.
    SpeltReal,
};

constexpr char versionOf(ValueTag tag) {
    return tag >= ValueTag::Decimal ? recordVersion : tag >= ValueTag::WideInteger ? secondVersion : firstVersion;
}

/// What NewAuthoredString has in place of an attribute for two other kinds of string. No attribute starts with a blank.
inline constexpr std::string_view csvFileNote = " csv";
inline constexpr std::string_view sqlDecimalNote = " dec";

/// A reference to a name or a class is one of these, or `firstKnown` plus the number of an earlier one.
inline constexpr std::uint32_t noReference = 0;
inline constexpr std::uint32_t newReference = 1;
inline constexpr std::uint32_t firstKnown = 2;

class DamagedRecord : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// What follows these bytes to make them a record.
std::string checksumOf(std::string_view bytes);

/// All that can be reached from `root`. Values that were only read since they were decoded give the same bytes again.
std::string encodeRecord(const Object& root);

/// Gives the root object. Takes any bytes: throws DamagedRecord, or a Failure when a limit of the budget is passed.
Value decodeRecord(Heap& heap, std::string_view record, StoredClasses& classes);

} // namespace heitml::session
