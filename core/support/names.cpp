#include "support/names.hpp"

#include "support/ascii.hpp"
#include "support/bytes.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <sys/random.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <vector>

namespace heitml {
namespace {

constexpr std::uint64_t eachByte = 0x0101010101010101U;
constexpr std::uint64_t highBits = 0x80 * eachByte;

char32_t foldCharacter(char32_t code) {
    // The Turkish dotted and dotless i have case mappings but no simple folding.
    if (code == 0x130 || code == 0x131)
        return code;
    return static_cast<char32_t>(utf8proc_tolower(utf8proc_toupper(static_cast<utf8proc_int32_t>(code))));
}

/// Lowers the ASCII letters among eight bytes at once.
std::uint64_t lowerWord(std::uint64_t word) {
    const std::uint64_t low = word & ~highBits;
    const std::uint64_t fromA = low + (0x80 - 'A') * eachByte;
    const std::uint64_t pastZ = low + (0x7F - 'Z') * eachByte;
    return word | (fromA & ~pastZ & ~word & highBits) >> 2U;
}

/// Up to eight bytes as one word. The loads overlap, which is harmless because the size is hashed too.
[[gnu::always_inline]] inline std::uint64_t loadShort(const char* bytes, std::size_t size) {
    if (size >= 4)
        return loadWord<std::uint32_t>(bytes) << 32U | loadWord<std::uint32_t>(bytes + size - 4);
    if (size == 0)
        return 0;
    return loadWord<std::uint8_t>(bytes) << 16U | loadWord<std::uint8_t>(bytes + size / 2) << 8U |
           loadWord<std::uint8_t>(bytes + size - 1);
}

std::uint64_t mix(std::uint64_t left, std::uint64_t right) {
    const auto product = static_cast<__uint128_t>(left) * right;
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64U);
}

using Seed = std::array<std::uint64_t, 2>;

Seed makeSeed() {
    Seed seed{};
    if (getrandom(seed.data(), sizeof seed, GRND_NONBLOCK) < 0) // Early in boot; the address is random too.
        seed = {mix(reinterpret_cast<std::uintptr_t>(&seed), 0x9E3779B97F4A7C15U), 0xD6E8FEB86659FD93U};
    return {seed[0], seed[1] | 1U};
}

struct Hashed {
    std::uint32_t hash;
    bool isAscii;
};

[[gnu::always_inline]] inline Hashed hashWords(std::string_view name, bool ignoresCase) {
    static const Seed seed = makeSeed();
    const auto prepare = [ignoresCase](std::uint64_t word) { return ignoresCase ? lowerWord(word) : word; };
    std::uint64_t state = seed[0] + name.size() * seed[1];
    std::uint64_t seen = 0;
    for (; name.size() > 8; name.remove_prefix(8)) {
        const std::uint64_t word = loadWord<std::uint64_t>(name.data());
        seen |= word;
        state = mix(state ^ prepare(word), seed[1]);
    }
    const std::uint64_t word = loadShort(name.data(), name.size());
    state = mix(mix(state ^ prepare(word), seed[1]), 0x9E3779B97F4A7C15U);
    return {static_cast<std::uint32_t>(state) | foldedHashBit, ((seen | word) & highBits) == 0};
}

[[gnu::noinline]] std::uint32_t hashFolded(std::string_view name) {
    return hashWords(foldName(name), true).hash;
}

[[gnu::noinline]] bool foldAlike(std::string_view left, std::string_view right) {
    return !(isAscii(left) && isAscii(right)) && foldName(left) == foldName(right);
}

/// Edits between two names, where swapping neighbours is one.
std::size_t editDistance(std::string_view left, std::string_view right) {
    const std::size_t width = right.size() + 1;
    std::vector<std::size_t> table((left.size() + 1) * width);
    const auto cell = [&](std::size_t row, std::size_t column) -> std::size_t& { return table[row * width + column]; };
    for (std::size_t row = 0; row <= left.size(); ++row) {
        for (std::size_t column = 0; column <= right.size(); ++column) {
            std::size_t& distance = cell(row, column);
            distance = row + column;
            if (row == 0 || column == 0)
                continue;
            const std::size_t change = left[row - 1] == right[column - 1] ? 0 : 1;
            distance =
                std::min({cell(row - 1, column) + 1, cell(row, column - 1) + 1, cell(row - 1, column - 1) + change});
            if (row > 1 && column > 1 && left[row - 1] == right[column - 2] && left[row - 2] == right[column - 1])
                distance = std::min(distance, cell(row - 2, column - 2) + 1);
        }
    }
    return table.back();
}

constexpr std::size_t longestSuggestedName = 64;

} // namespace

std::string foldName(std::string_view name) {
    std::string folded;
    for (std::size_t offset = 0; offset < name.size();) {
        const Character character = decodeCharacter(name, offset);
        if (character.size == 1)
            folded += toLower(name[offset]);
        else
            appendCharacter(folded, foldCharacter(character.code));
        offset += character.size;
    }
    return folded;
}

std::uint32_t hashName(std::string_view name) {
    const Hashed result = hashWords(name, true);
    return result.isAscii ? result.hash : hashFolded(name);
}

std::uint32_t hashSpelling(std::string_view name) {
    return (hashWords(name, false).hash & ~foldedHashBit) | foldedHashBit >> 1U;
}

bool sameName(std::string_view left, std::string_view right) {
    if (left.size() == right.size()) {
        const bool matches = left.size() <= 8 ? lowerWord(loadShort(left.data(), left.size())) ==
                                                    lowerWord(loadShort(right.data(), right.size()))
                                              : left == right || equalsIgnoringCase(left, right);
        if (matches)
            return true;
    }
    return foldAlike(left, right);
}

NearestName::NearestName(std::string_view wanted)
    : wanted_(foldName(wanted.substr(0, longestSuggestedName))),
      distanceBound_(std::min<std::size_t>(wanted_.size() / 3, 3) + 1) {}

void NearestName::consider(std::string_view candidate) {
    const std::size_t gap = std::max(candidate.size(), wanted_.size()) - std::min(candidate.size(), wanted_.size());
    if (candidate.empty() || gap >= distanceBound_)
        return;
    const std::size_t distance = editDistance(wanted_, foldName(candidate));
    // Candidates come in hash order, so a tie is settled by the name to keep messages the same from run to run.
    const bool winsTie = !best_.empty() && distance + 1 == distanceBound_ && candidate < best_;
    if (distance > 0 && (winsTie || distance + (best_.empty() ? 0 : 1) < distanceBound_)) {
        best_ = candidate;
        distanceBound_ = distance + 1;
    }
}

std::string NearestName::suggestion() const {
    return best_.empty() ? std::string() : concat("did you mean ", quote(best_), "?");
}

std::string operatorHint(std::string_view name) {
    const std::string_view symbol = equalsIgnoringCase(name, "and")   ? "&&"
                                    : equalsIgnoringCase(name, "or")  ? "||"
                                    : equalsIgnoringCase(name, "not") ? "!"
                                                                      : "";
    return symbol.empty() ? std::string() : concat("write ", symbol, " for ", quote(name));
}

} // namespace heitml
