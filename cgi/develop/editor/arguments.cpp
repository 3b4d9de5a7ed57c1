#include "cgi/develop/editor/arguments.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/names.hpp"
#include "support/web/http.hpp"
#include "support/web/references.hpp"
#include "syntax/lexer.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

namespace heitml::develop::editor {
namespace {

using LiteralKind = tooling::Literal::Kind;

std::string quotedText(std::string_view text) {
    const bool holdsReference = decodeReferences(text) != text;
    std::string source = "\"";
    for (const char character : text) {
        if (const std::size_t index = std::string_view("\"\\\n\r\t").find(character); index != std::string_view::npos)
            source += {'\\', "\"\\nrt"[index]};
        else if (character == '&' && holdsReference)
            source += "&amp;";
        else
            source += character;
    }
    return source + '"';
}

/// The value is read as the page's text is, so nothing in it may start a tag, a comment or an editor escape.
std::string quotedAttribute(std::string_view text) {
    std::string source = "\"";
    for (const char character : text) {
        switch (character) {
        case '"':
            source += "&quot;";
            break;
        case '&':
            source += "&amp;";
            break;
        case '<':
            source += "&lt;";
            break;
        case '>':
            source += "&gt;";
            break;
        case '\n':
        case '\r':
            source += concat("&#", static_cast<int>(character), ';');
            break;
        default:
            source += character;
        }
    }
    return source + '"';
}

bool isNumeral(std::string_view text) {
    text.remove_prefix(text.starts_with('-') ? 1 : 0);
    return !text.empty() && text.find_first_not_of("0123456789.eE+-") == std::string_view::npos && isDigit(text.back());
}

std::string sourceOf(const Setting& setting, bool isHtmlStyle) {
    const auto& [kind, value] = setting.literal;
    if (kind == LiteralKind::Text)
        return isHtmlStyle ? quotedAttribute(value) : quotedText(value);
    if (kind == LiteralKind::Number && !isNumeral(value))
        refuse(422, concat(setting.name, ": ", quote(value), " is not a number"));
    if (kind == LiteralKind::Boolean && value != "true" && value != "false")
        refuse(422, concat(setting.name, ": ", quote(value), " is neither true nor false"));
    return isHtmlStyle && kind != LiteralKind::Computed ? concat('(', value, ')') : value;
}

std::string withKeyword(const Setting& setting, bool isHtmlStyle) {
    const auto isFit = [](char character) {
        return isLetterOrDigit(character) || !isAscii(character) ||
               std::string_view("_$-:.@").find(character) != std::string_view::npos;
    };
    if (setting.name.empty() || !std::ranges::all_of(setting.name, isFit))
        refuse(422, concat(quote(setting.name), " cannot name a parameter"));
    return concat(setting.name, '=', sourceOf(setting, isHtmlStyle));
}

Settings::const_iterator findSetting(const Settings& settings, std::string_view name) {
    return std::ranges::find_if(settings, [&](const Setting& setting) { return sameName(setting.name, name); });
}

/// Removes what parts an argument from its neighbour, but none of the comments in that gap.
void removeSeparator(Rewrite& rewrite, Range gap, bool isBeforeArgument) {
    const std::string_view text = rewrite.source.text;
    const std::string_view written = text.substr(gap.start, gap.end - gap.start);
    if (written.find('/') == std::string_view::npos)
        return rewrite.replace(gap, {});
    if (const std::size_t comma = skipBlank(text, gap.start); comma < gap.end && text[comma] == ',')
        rewrite.replace({comma, comma + 1}, {});
    rewrite.replace(isBeforeArgument ? Range{gap.start + written.find_last_not_of(" \t") + 1, gap.end}
                                     : Range{gap.start, gap.start + written.find_first_not_of(" \t")},
                    {});
}

/// After another argument, the parser would take it for the rest of that one.
bool continuesExpression(const tooling::Literal& literal) {
    return literal.kind != LiteralKind::Text && !literal.value.empty() &&
           std::string_view("-+([").find(literal.value.front()) != std::string_view::npos;
}

} // namespace

tooling::Literal literalOf(LiteralKind kind, std::string_view typed) {
    std::string value(kind == LiteralKind::Text ? typed : trimSpace(typed));
    if (kind == LiteralKind::Number) {
        value.erase(0, value.starts_with('+') ? 1 : 0);
        if (const std::size_t sign = value.starts_with('-') ? 1 : 0; value[sign] == '.')
            value.insert(sign, "0");
    }
    return {kind, std::move(value)};
}

Settings settingsOf(const tooling::WrittenCall& call) {
    const auto& parameters = call.signature->parameters;
    Settings settings;
    std::size_t position = 0;
    for (const tooling::WrittenArgument& argument : call.arguments) {
        Setting& setting = settings.emplace_back(Setting{argument.keyword, argument.literal});
        position += argument.keyword.empty() ? 1U : 0U;
        if (argument.keyword.empty())
            setting.name = position <= parameters.size() ? parameters[position - 1].name : concat(position);
        if (setting.literal.kind == LiteralKind::Computed)
            setting.literal.value = withPlainLineEnds(setting.literal.value);
    }
    return settings;
}

Settings changeArguments(Rewrite& rewrite, const tooling::WrittenCall& call, const Settings& changes) {
    const bool isHtmlStyle = call.signature->isHtmlStyle;
    const Settings present = settingsOf(call);
    Settings result;
    bool needsNames = false;
    std::size_t end = call.listStart;
    for (std::size_t index = 0; index < present.size(); ++index) {
        const tooling::WrittenArgument& argument = call.arguments[index];
        const auto change = findSetting(changes, present[index].name);
        const Setting wanted{present[index].name, change != changes.end() ? change->literal : present[index].literal};
        const std::size_t previousEnd = std::exchange(end, argument.end);
        if (wanted.literal.kind == LiteralKind::Absent) {
            // With the separator before it, or if nothing is left there, the one after it.
            const bool leads = result.empty() && index + 1 < present.size();
            const bool followsRemoved = result.empty() && index > 0;
            rewrite.replace({argument.start, argument.end}, {});
            if (leads)
                removeSeparator(rewrite, {argument.end, call.arguments[index + 1].start}, false);
            else if (!followsRemoved)
                removeSeparator(rewrite, {previousEnd, argument.start}, true);
            needsNames = needsNames || argument.keyword.empty();
            continue;
        }
        result.push_back(wanted);
        // Without its name, it would move up into a gap, or join the argument before it. The later ones then need
        // theirs.
        needsNames = needsNames || (index > 0 && wanted != present[index] && continuesExpression(wanted.literal) &&
                                    rewrite.source.text[skipBlank(rewrite.source.text, previousEnd)] != ',');
        if (needsNames && argument.keyword.empty())
            rewrite.replace({argument.start, argument.start}, {wanted.name + '='});
        if (wanted == present[index])
            continue;
        const bool lacksSign = rewrite.source.text.find('=', argument.start) >= argument.end && isHtmlStyle;
        rewrite.retype({argument.valueStart, argument.end},
                       concat(lacksSign ? "=" : "", sourceOf(wanted, isHtmlStyle)));
    }
    for (const Setting& change : changes) {
        if (change.literal.kind == LiteralKind::Absent || findSetting(present, change.name) != present.end())
            continue;
        const std::string_view separator = !call.isParenthesised ? " " : result.empty() ? "" : ", ";
        rewrite.replace({end, end}, {concat(separator, withKeyword(change, isHtmlStyle))});
        result.push_back(change);
    }
    // In `<box > text`, the sign would compare once a value stands before it.
    if (const std::size_t closer = rewrite.source.text.find_first_not_of(" \t", end);
        present.empty() && !result.empty() && closer != std::string_view::npos && rewrite.source.text[closer] == '>' &&
        standsBetweenBlanks(rewrite.source.text, closer))
        rewrite.replace({end, closer}, {});
    return result;
}

std::string startTagOf(const tooling::Signature& signature, const Settings& settings) {
    std::string source = '<' + signature.name;
    for (const Setting& setting : settings)
        if (setting.literal.kind != LiteralKind::Absent)
            source += ' ' + withKeyword(setting, signature.isHtmlStyle);
    return source + '>';
}

void requireSettings(const tooling::WrittenCall& call, Settings expected) {
    std::erase_if(expected, [](const Setting& setting) { return setting.literal.kind == LiteralKind::Absent; });
    const Settings found = settingsOf(call);
    for (std::size_t index = 0; index < expected.size(); ++index) {
        const Setting& setting = expected[index];
        // Source may turn out to be a constant, so it is compared by its extent.
        const bool isRead =
            index < found.size() && sameName(found[index].name, setting.name) &&
            (setting.literal.kind == LiteralKind::Computed && found[index].literal.kind != LiteralKind::Computed
                 ? call.arguments[index].end - call.arguments[index].valueStart == setting.literal.value.size()
                 : found[index].literal == setting.literal);
        if (!isRead)
            refuse(422, concat("the value of ", quote(setting.name), " would not be read as that one value; ",
                               "an expression may need parentheses"));
    }
    if (found.size() != expected.size())
        refuse(422, "the tag would get other parameters than these; an expression may need parentheses");
}

} // namespace heitml::develop::editor
