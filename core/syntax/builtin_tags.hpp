// The names of the built-in tags.
#pragma once

#include "support/names.hpp"

#include <cstdint>
#include <span>
#include <string_view>

namespace heitml {

enum class Tag : std::uint8_t {
    None,
    // Tags that begin a statement
    Let,
    If,
    While,
    For,
    ForIn,
    Break,
    Continue,
    Return,
    Assign,
    Include,
    IncludeOnce,
    Try,
    CallEnv,
    Verbatim,
    Def,
    DefEnv,
    DefClass,
    DefBody,
    DbQuery,
    DbList,
    DbUpdate,
    DbDatabase,
    Mail,
    Shell,
    WriteFile,
    Session,
    FlashMessages,
    Collect,
    Hooks,
    // Modifiers of a definition
    Inherit,
    DefHtml,
    DefAutoClose,
    DefWysiwyg,
    DefStartup,
    DefUsesSession,
    // Tags that begin the next section of a block; those of dbquery in the order of QuerySection
    ElsIf,
    Else,
    ForSep,
    Catch,
    DbTop,
    DbHead,
    DbRow,
    DbColumn,
    DbRowEnd,
    DbFoot,
    DbEmpty,
};

constexpr bool isModifier(Tag tag) {
    return tag >= Tag::Inherit && tag < Tag::ElsIf;
}

constexpr bool isSection(Tag tag) {
    return tag >= Tag::ElsIf;
}

struct BuiltinTag {
    enum class Standing : std::uint8_t {
        Fixed,
        /// Not known from the heitml manual, so a page's own definition of the name beats it.
        Addition,
        LibraryOnly,
    };
    std::string_view name;
    Tag tag;
    Standing standing = Standing::Fixed;
};

/// Case matters: built-in tags are lower case.
const BuiltinTag* findBuiltinTag(std::string_view name);
std::span<const BuiltinTag> builtinTags();
void suggestBuiltinTags(NearestName& nearest);

} // namespace heitml
