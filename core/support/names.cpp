#include "support/names.hpp"

#include "support/ascii.hpp"
#include "support/bytes.hpp"
#include "support/concat.hpp"
#include "support/short_text.hpp"
#include "support/unicode.hpp"

#include <sys/random.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <vector>

namespace heitml {
namespace {

constexpr std::uint64_t highBits = 0x8080808080808080U;

char32_t foldCharacter(char32_t code) {
    // The Turkish dotted and dotless i have case mappings but no simple folding.
    if (code == 0x130 || code == 0x131)
        return code;
    return static_cast<char32_t>(utf8proc_tolower(utf8proc_toupper(static_cast<utf8proc_int32_t>(code))));
}

std::uint64_t mix(std::uint64_t left, std::uint64_t right) {
    const auto product = static_cast<__uint128_t>(left) * right;
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64U);
}

using Seed = std::array<std::uint64_t, 2>;

/// Set on first use. A function's static would do, but its guard costs a short name a third of its time.
std::atomic<const Seed*> knownSeed = nullptr; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

[[gnu::noinline]] const Seed& makeSeed() {
    static const Seed seed = [] {
        Seed random{};
        if (getrandom(random.data(), sizeof random, GRND_NONBLOCK) < 0) // Early in boot; the address is random too.
            random = {mix(reinterpret_cast<std::uintptr_t>(&random), 0x9E3779B97F4A7C15U), 0xD6E8FEB86659FD93U};
        return Seed{random[0], random[1] | 1U};
    }();
    knownSeed.store(&seed, std::memory_order_release);
    return seed;
}

/// Lowers the ASCII letters among sixteen bytes at once.
[[gnu::always_inline]] inline ShortText lowered(ShortText text) {
    using Bytes = unsigned char __attribute__((vector_size(16)));
    using Words = std::uint64_t __attribute__((vector_size(16)));
    const auto bytes = reinterpret_cast<Bytes>(Words{text.first, text.second});
    const auto words = reinterpret_cast<Words>(bytes | (reinterpret_cast<Bytes>(bytes - 'A' < 26) & 0x20));
    return {words[0], words[1]};
}

/// Takes a name in pieces of sixteen bytes.
class Hasher {
public:
    [[gnu::always_inline]] Hasher(const Seed& seed, std::size_t size) : seed_(seed), state_(seed[0] + size * seed[1]) {}

    [[gnu::always_inline]] void take(ShortText text) { state_ = mix(state_ ^ text.first, seed_[1] ^ text.second); }
    [[nodiscard, gnu::always_inline]] std::uint32_t hash() const {
        return static_cast<std::uint32_t>(mix(state_, 0x9E3779B97F4A7C15U)) | foldedHashBit;
    }

private:
    const Seed& seed_;
    std::uint64_t state_;
};

struct Hashed {
    std::uint32_t hash;
    bool isAscii;
};

[[gnu::always_inline]] inline Hashed hashWords(std::string_view name, bool ignoresCase) {
    const Seed* const seed = knownSeed.load(std::memory_order_acquire);
    Hasher hasher(seed != nullptr ? *seed : makeSeed(), name.size());
    std::uint64_t seen = 0;
    const auto take = [&](ShortText text) __attribute__((always_inline)) {
        seen |= text.first | text.second;
        hasher.take(ignoresCase ? lowered(text) : text);
    };
    for (; name.size() > ShortText::largestSize; name.remove_prefix(ShortText::largestSize))
        take(ShortText::ofPadded(name.substr(0, ShortText::largestSize)));
    take(ShortText::of(name));
    return {hasher.hash(), (seen & highBits) == 0};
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

[[gnu::noinline]] std::uint32_t hashName(std::string_view name) {
    const Hashed result = hashWords(name, true);
    return result.isAscii ? result.hash : hashFolded(name);
}

std::uint32_t hashPaddedName(std::string_view name) {
    const Seed* const seed = knownSeed.load(std::memory_order_acquire);
    const ShortText text = ShortText::ofPadded(name);
    if (seed == nullptr || ((text.first | text.second) & highBits) != 0) [[unlikely]]
        return hashName(name);
    Hasher hasher(*seed, name.size());
    hasher.take(lowered(text));
    return hasher.hash();
}

std::uint32_t hashSpelling(std::string_view name) {
    return (hashWords(name, false).hash & ~foldedHashBit) | foldedHashBit >> 1U;
}

bool sameName(std::string_view left, std::string_view right) {
    if (left.size() > ShortText::largestSize || right.size() > ShortText::largestSize)
        return left == right || equalsIgnoringCase(left, right) || foldAlike(left, right);
    const ShortText first = ShortText::of(left);
    const ShortText second = ShortText::of(right);
    if (((first.first | first.second | second.first | second.second) & highBits) != 0)
        return left == right || foldAlike(left, right);
    return left.size() == right.size() && lowered(first) == lowered(second);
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

} // namespace heitml
