#include "engine/catalog.hpp"

#include "builtins/groups.hpp"
#include "services/accounts/groups.hpp"
#include "services/formats/groups.hpp"
#include "services/forms/groups.hpp"
#include "services/http/groups.hpp"
#include "services/jobs/groups.hpp"
#include "services/library/groups.hpp"
#include "services/mail/groups.hpp"
#include "services/sql/groups.hpp"
#include "services/system/groups.hpp"
#include "services/web/groups.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

constexpr auto folders = std::to_array<std::span<const BuiltinGroup>>(
    {valueGroups, webGroups, formGroups, libraryGroups, sqlGroups, httpGroups, mailGroups, systemGroups, accountGroups,
     formatGroups, jobGroups});

} // namespace

const Builtin* Catalog::find(std::string_view name, bool fromLibrary) const {
    if (name.starts_with('_') && !fromLibrary)
        return nullptr;
    for (const auto& function : embedded_)
        if (!fromLibrary && sameName(function->name, name))
            return function.get();
    for (const auto groups : folders)
        for (const auto group : groups)
            for (const Builtin& builtin : group())
                if (equalsIgnoringCase(builtin.name, name))
                    return &builtin;
    return nullptr;
}

void Catalog::suggest(NearestName& nearest) const {
    for (const auto& function : embedded_)
        nearest.consider(function->name);
    for (const Builtin* builtin : builtins())
        if (isLetter(builtin->name.front()))
            nearest.consider(builtin->name);
}

std::vector<const Builtin*> Catalog::builtins() {
    std::vector<const Builtin*> all;
    for (const auto groups : folders)
        for (const auto group : groups)
            for (const Builtin& builtin : group())
                all.push_back(&builtin);
    return all;
}

bool Catalog::isEmbedded(std::string_view name) const {
    return std::ranges::any_of(embedded_, [&](const auto& function) { return sameName(function->name, name); });
}

void Catalog::add(std::unique_ptr<EmbeddedFunction> function) {
    std::erase_if(embedded_, [&](const auto& earlier) { return sameName(earlier->name, function->name); });
    embedded_.push_back(std::move(function));
}

} // namespace heitml
