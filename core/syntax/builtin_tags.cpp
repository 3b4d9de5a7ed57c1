#include "syntax/builtin_tags.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

using enum BuiltinTag::Standing;

constexpr auto tags = std::to_array<BuiltinTag>({
    {"_collect", Tag::Collect, LibraryOnly},
    {"_hooks", Tag::Hooks, LibraryOnly},
    {"_startup", Tag::DefStartup, LibraryOnly},
    {"_usessession", Tag::DefUsesSession, LibraryOnly},
    {"assign", Tag::Assign},
    {"break", Tag::Break, Addition},
    {"callenv", Tag::CallEnv},
    {"catch", Tag::Catch, Addition},
    {"continue", Tag::Continue, Addition},
    {"dbcolumn", Tag::DbColumn, Addition},
    {"dbdatabase", Tag::DbDatabase, Addition},
    {"dbempty", Tag::DbEmpty},
    {"dbfoot", Tag::DbFoot},
    {"dbhead", Tag::DbHead, Addition},
    {"dblist", Tag::DbList, Addition},
    {"dbquery", Tag::DbQuery},
    {"dbrow", Tag::DbRow},
    {"dbrowend", Tag::DbRowEnd, Addition},
    {"dbtop", Tag::DbTop},
    {"dbupdate", Tag::DbUpdate},
    {"def", Tag::Def},
    {"defautoclose", Tag::DefAutoClose},
    {"defbody", Tag::DefBody},
    {"defclass", Tag::DefClass},
    {"defenv", Tag::DefEnv},
    {"defhtml", Tag::DefHtml},
    {"defwysiwyg", Tag::DefWysiwyg},
    {"else", Tag::Else},
    {"elsif", Tag::ElsIf},
    {"flashmessages", Tag::FlashMessages, Addition},
    {"for", Tag::For},
    {"forin", Tag::ForIn},
    {"forsep", Tag::ForSep},
    {"if", Tag::If},
    {"include", Tag::Include},
    {"includeonce", Tag::IncludeOnce},
    {"inherit", Tag::Inherit},
    {"let", Tag::Let},
    {"mail", Tag::Mail},
    {"return", Tag::Return},
    {"session", Tag::Session, Addition},
    {"shell", Tag::Shell, Addition},
    {"try", Tag::Try, Addition},
    {"verbatim", Tag::Verbatim, Addition},
    {"while", Tag::While},
    {"writefile", Tag::WriteFile, Addition},
});

static_assert(std::ranges::is_sorted(tags, {}, &BuiltinTag::name));

/// Where the names with each first character start. Every `<` of a page asks, and most find nothing.
constexpr auto firstWith = [] {
    std::array<std::uint8_t, 257> starts{};
    for (std::size_t character = 0; character < starts.size(); ++character)
        starts[character] = static_cast<std::uint8_t>(std::ranges::count_if(
            tags, [&](const BuiltinTag& tag) { return static_cast<std::size_t>(tag.name[0]) < character; }));
    return starts;
}();

} // namespace

const BuiltinTag* findBuiltinTag(std::string_view name) {
    const std::size_t first = name.empty() ? 0 : static_cast<unsigned char>(name[0]);
    for (std::size_t index = firstWith[first]; index < firstWith[first + 1]; ++index)
        if (tags[index].name == name)
            return &tags[index];
    return nullptr;
}

std::span<const BuiltinTag> builtinTags() {
    return tags;
}

void suggestBuiltinTags(NearestName& nearest) {
    for (const BuiltinTag& tag : tags)
        if (tag.standing != LibraryOnly)
            nearest.consider(tag.name);
}

} // namespace heitml
