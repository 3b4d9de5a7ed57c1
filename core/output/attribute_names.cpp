// What an attribute holds, going by its name. Edition 2 knows more names than edition 1, and that is all that the
// trackers know of editions.
#include "output/trackers.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

enum class Match : std::uint8_t {
    Whole,
    /// Also with an argument or modifiers, as in `x-on:click` and `x-model.lazy`.
    Directive,
    Start,
    /// The name goes on as if its `data-` were not there.
    Alias,
};

struct Rule {
    std::string_view name;
    Attribute attribute;
    Match match = Match::Whole;
};

using enum Attribute;

/// Edition 2's rules start at `srcset`.
constexpr auto rules = std::to_array<Rule>({
    {"on", Script, Match::Start},
    {"style", Style},
    {"srcdoc", Document},
    {"type", ScriptType},
    {"data", CodeUrl},
    {"codebase", CodeUrl},
    {"values", UrlList},
    {"to", UrlList},
    {"from", UrlList},
    {"by", UrlList},
    {"href", Url},
    {"src", Url},
    {"xlink:href", Url},
    {"action", Url},
    {"poster", Url},
    {"formaction", Url},
    {"longdesc", Url},
    {"manifest", Url},
    {"usemap", Url},
    {"icon", Url},
    {"cite", Url},
    {"ping", Url},
    {"background", Url},
    {"xml:base", Url},
    {"lowsrc", Url},
    {"dynsrc", Url},
    {"profile", Url},
    {"archive", Url},
    {"classid", Url},

    {"srcset", SourceSet},
    {"imagesrcset", SourceSet},
    {"http-equiv", HeaderName},
    {"content", Refresh},

    // htmx
    {"data-hx-", Plain, Match::Alias},
    {"hx-get", Url},
    {"hx-post", Url},
    {"hx-put", Url},
    {"hx-patch", Url},
    {"hx-delete", Url},
    {"hx-push-url", Url},
    {"hx-replace-url", Url},
    {"sse-connect", Url},
    {"data-sse-connect", Url},
    {"ws-connect", Url},
    {"data-ws-connect", Url},
    {"hx-on", Script, Match::Start},
    {"hx-vals", Script},
    {"hx-vars", Script},
    {"hx-headers", Script},
    {"hx-request", Script},
    {"hx-trigger", Trigger},

    // Alpine and its own plug-ins
    {"x-data", Script, Match::Directive},
    {"x-init", Script, Match::Directive},
    {"x-show", Script, Match::Directive},
    {"x-bind", Script, Match::Directive},
    {"x-on", Script, Match::Directive},
    {"x-text", Script, Match::Directive},
    {"x-html", Script, Match::Directive},
    {"x-model", Script, Match::Directive},
    {"x-modelable", Script, Match::Directive},
    {"x-for", Script, Match::Directive},
    {"x-effect", Script, Match::Directive},
    {"x-if", Script, Match::Directive},
    {"x-id", Script, Match::Directive},
    {"x-anchor", Script, Match::Directive},
    {"x-intersect", Script, Match::Directive},
    {"x-mask:dynamic", Script, Match::Directive},
    {"x-mask:function", Script, Match::Directive},
    {"x-resize", Script, Match::Directive},
    {"x-sort", Script, Match::Directive},
    {"x-sort:group", Plain},
    {"x-trap", Script, Match::Directive},

    // Vue, and the short forms that Alpine shares
    {"v-", Script, Match::Start},
    {"@", Script, Match::Start},
    {":", Script, Match::Start},
    {"#", Script, Match::Start},
    {".", Script, Match::Start},
});

constexpr auto allNames = [] {
    std::array<std::string_view, rules.size()> names;
    std::transform(rules.begin(), rules.end(), names.begin(), [](const Rule& rule) { return rule.name; });
    return names;
}();

constexpr auto firstEditionCount =
    static_cast<std::size_t>(std::find(allNames.begin(), allNames.end(), "srcset") - allNames.begin());

WordMatch::Words namesIn(const Rules& pageRules) {
    return {allNames.data(), pageRules.knowsMoreAttributes ? allNames.size() : firstEditionCount};
}

/// The rule whose name the letters so far are, if any.
const Rule* ruleFor(const WordMatch& word, WordMatch::Words names) {
    const std::size_t index = word.indexIn(names);
    return index < names.size() ? &rules[index] : nullptr;
}

/// Most names mean what they do in some elements only.
Attribute meaningIn(Element element, Attribute attribute) {
    switch (attribute) {
    case Url:
        return element == Element::Script || element == Element::Base || element == Element::Embed ? CodeUrl : Url;
    case CodeUrl:
        return element == Element::Object ? attribute : Plain;
    case UrlList:
        return element == Element::Animate || element == Element::Set ? attribute : Plain;
    case ScriptType:
        return element == Element::Script ? attribute : Plain;
    case HeaderName:
    case Refresh:
        return element == Element::Meta || element == Element::RefreshMeta ? attribute : Plain;
    default:
        return attribute;
    }
}

} // namespace

void trackAttributeName(Context& context, char character, const Rules& pageRules) {
    if (!context.word.isPossible())
        return;
    const WordMatch::Words names = namesIn(pageRules);
    const Rule* const before = character == ':' || character == '.' ? ruleFor(context.word, names) : nullptr;
    if (before != nullptr && before->match == Match::Directive)
        context.attribute = before->attribute;
    context.word.add(names, toLower(character));
    // The rules that end a match early are each the first with their letters.
    if (!context.word.isWhole(names))
        return;
    const Rule& rule = *ruleFor(context.word, names);
    if (rule.match == Match::Start) {
        context.attribute = rule.attribute;
    } else if (rule.match == Match::Alias) {
        context.word = {};
        for (const char letter : rule.name.substr(rule.name.find('-') + 1))
            context.word.add(names, letter);
    }
}

void endAttributeName(Context& context, const Rules& pageRules) {
    if (const Rule* const rule = ruleFor(context.word, namesIn(pageRules)))
        context.attribute = meaningIn(context.element, rule->attribute);
    context.word = {};
}

} // namespace heitml
