// From the values in a parameter form to a call's source. A text is always written as a constant that holds just it.
#pragma once

#include "cgi/develop/editor/rewrite.hpp"
#include "tooling/page_sources.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::editor {

struct Setting {
    std::string name;
    /// Absent leaves the parameter out.
    tooling::Literal literal;

    bool operator==(const Setting&) const = default;
};
using Settings = std::vector<Setting>;

/// From what was typed into a field of that kind.
tooling::Literal literalOf(tooling::Literal::Kind kind, std::string_view typed);
/// One for each argument, under its parameter's name. One that no parameter takes is named by its number.
Settings settingsOf(const tooling::WrittenCall& call);
/// Rewrites the arguments that change, and gives the settings that the call should then have.
Settings changeArguments(Rewrite& rewrite, const tooling::WrittenCall& call, const Settings& changes);
/// The start tag of a new call.
std::string startTagOf(const tooling::Signature& signature, const Settings& settings);
/// Refuses, unless the parser found just these settings in the call.
void requireSettings(const tooling::WrittenCall& call, Settings expected);

} // namespace heitml::develop::editor
