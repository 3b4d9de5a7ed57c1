#include "cgi/develop/editor/policy.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <vector>

namespace heitml::develop::editor {
namespace {

std::vector<std::string> split(std::string_view text, std::string_view separators) {
    std::vector<std::string> parts;
    while (!text.empty()) {
        const std::size_t size = std::min(text.find_first_of(separators), text.size());
        if (const std::string_view part = trimSpace(text.substr(0, size)); !part.empty())
            parts.emplace_back(part);
        text.remove_prefix(std::min(size + 1, text.size()));
    }
    return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
    std::string text;
    for (const std::string& part : parts)
        text += concat(text.empty() ? "" : separator, part);
    return text;
}

std::string openDirectives(std::string_view policy, const Permit& permit) {
    constexpr std::string_view blanks = " \t\f\r\n";
    std::vector<std::string> directives = split(policy, ";");
    const auto find = [&](std::string_view name) {
        return std::ranges::find_if(directives, [&](std::string_view directive) {
            return equalsIgnoringCase(directive.substr(0, directive.find_first_of(blanks)), name);
        });
    };
    for (const std::string_view name : {"script-src", "script-src-elem", "connect-src"}) {
        auto directive = find(name);
        if (directive == directives.end() && name != "script-src-elem" && find("default-src") != directives.end())
            directive = directives.insert(directives.end(), std::string(*find("default-src")));
        if (directive == directives.end())
            continue;
        std::vector<std::string> words = split(*directive, blanks);
        words.front() = name;
        std::erase_if(words, [](std::string_view word) { return equalsIgnoringCase(word, "'none'"); });
        // Elsewhere a nonce would switch 'unsafe-inline' off.
        const bool needsNonce =
            name != "connect-src" && lowerCase(*directive).find("'strict-dynamic'") != std::string::npos;
        words.push_back(needsNonce ? concat("'nonce-", permit.nonce, '\'') : permit.address);
        *directive = join(words, " ");
    }
    return join(directives, "; ");
}

} // namespace

bool isPolicyHeader(std::string_view name) {
    return equalsIgnoringCase(name, "Content-Security-Policy") ||
           equalsIgnoringCase(name, "Content-Security-Policy-Report-Only");
}

std::string openPolicy(std::string_view policies, const Permit& permit) {
    std::vector<std::string> opened = split(policies, ",");
    for (std::string& policy : opened)
        policy = openDirectives(policy, permit);
    return join(opened, ", ");
}

} // namespace heitml::develop::editor
