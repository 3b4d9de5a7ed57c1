// Every kind of warning that `heitml check` gives. Guessing what the author meant is right here, and only here.
// docs/checks.md has a row for each id, and a test compares the two.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// clang-format off
#define HEITML_CHECKS(X)                                                                                               \
    X(GreaterSign, "greater-sign")             /* linter.cpp */                                                        \
    X(PrintInString, "print-in-string")                                                                                \
    X(FirstLine, "first-line")                                                                                         \
    X(StrayByte, "stray-byte")                                                                                         \
    X(UnknownCheck, "unknown-check")           /* report.cpp */                                                        \
    X(SentAsHtml, "sent-as-html")              /* tags.cpp */                                                          \
    X(UnusedResult, "unused-result")                                                                                   \
    X(NoHook, "no-hook")                       /* hooks.cpp */                                                         \
    X(OuterVariable, "outer-variable")         /* variables.cpp */                                                     \
    X(NeverAssigned, "never-assigned")                                                                                 \
    X(TwoSpellings, "two-spellings")                                                                                   \
    X(RawInput, "raw-input")                   /* input.cpp */                                                         \
    X(OrderedAsText, "ordered-as-text")                                                                                \
    X(TextInSqlite, "text-in-sqlite")                                                                                  \
    X(WrittenTwice, "written-twice")           /* output_review.cpp */                                                 \
    X(FlagAttribute, "flag-attribute")         /* flag_attributes.cpp */                                               \
    X(StringReference, "string-reference")     /* string_references.cpp */                                             \
    X(TimeFormat, "time-format")               /* time_formats.cpp */                                                  \
    X(StaleState, "stale-state")               /* stale_state.cpp */                                                   \
    X(DroppedText, "dropped-text")             /* dropped_text.cpp */                                                  \
    X(Edition, "edition")                      /* edition2_changes.cpp, edition3_changes.cpp and others */
// clang-format on

namespace heitml {

enum class Check : std::uint8_t {
#define HEITML_ENUMERATOR(name, id) name,
    HEITML_CHECKS(HEITML_ENUMERATOR)
#undef HEITML_ENUMERATOR
};

/// By Check.
inline constexpr auto checkIds = std::to_array<std::string_view>({
#define HEITML_ID(name, id) id,
    HEITML_CHECKS(HEITML_ID)
#undef HEITML_ID
});

constexpr std::string_view idOf(Check check) {
    return checkIds[static_cast<std::size_t>(check)];
}

} // namespace heitml
