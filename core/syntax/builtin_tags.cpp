#include "syntax/builtin_tags.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

using enum BuiltinTag::Standing;

constexpr auto tags = std::to_array<BuiltinTag>({
    {"_collect", Tag::Collect, LibraryOnly},
    {"_startup", Tag::DefStartup, LibraryOnly},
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

} // namespace

const BuiltinTag* findBuiltinTag(std::string_view name) {
    const auto* const found = std::find_if(tags.begin(), tags.end(), [&](const BuiltinTag& candidate) {
        return candidate.name.size() == name.size() && candidate.name[0] == name[0] && candidate.name == name;
    });
    return found == tags.end() ? nullptr : found;
}

void suggestBuiltinTags(NearestName& nearest) {
    for (const BuiltinTag& tag : tags)
        if (tag.standing != LibraryOnly)
            nearest.consider(tag.name);
}

} // namespace heitml
