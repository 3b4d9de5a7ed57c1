// Names ignore case, by Unicode simple case folding. The hash is seeded for each process, so a visitor cannot choose
// field names that collide.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>

namespace heitml {

std::string foldName(std::string_view name);
/// Equal for names that fold alike, and never 0.
std::uint32_t hashName(std::string_view name);
/// The same for a name of at most 16 bytes, of which 16 can be read.
std::uint32_t hashPaddedName(std::string_view name);
/// For names whose case matters. Never 0, and never what hashName() gives: only that has `foldedHashBit` set.
std::uint32_t hashSpelling(std::string_view name);
inline constexpr std::uint32_t foldedHashBit = 0x80000000U;
bool sameName(std::string_view left, std::string_view right);

struct NameHash {
    std::size_t operator()(std::string_view name) const { return hashName(name); }
};
struct NameEquality {
    bool operator()(std::string_view left, std::string_view right) const { return sameName(left, right); }
};
/// Does not own its keys.
template <class Mapped>
using NameMap = std::unordered_map<std::string_view, Mapped, NameHash, NameEquality>;

/// Finds the candidate that a misspelled name most likely means.
class NearestName {
public:
    explicit NearestName(std::string_view wanted);
    void consider(std::string_view candidate);
    /// "did you mean 'x'?", or nothing when no candidate is close.
    [[nodiscard]] std::string suggestion() const;

private:
    std::string wanted_;
    std::string best_;
    std::size_t distanceBound_;
};

} // namespace heitml
