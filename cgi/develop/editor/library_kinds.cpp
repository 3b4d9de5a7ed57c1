#include "cgi/develop/editor/library_kinds.hpp"

#include "support/concat.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

namespace heitml::develop::editor {
namespace {

struct KnownKind {
    /// Between blanks. Empty for every tag that declares the parameter.
    std::string_view tags;
    std::string_view parameter;
    tooling::Literal::Kind kind;
    /// The default, or for source an example.
    std::string_view shown{};
};

constexpr auto knownKinds = std::to_array<KnownKind>({
    {"", "size", tooling::Literal::Kind::Number},
    {"", "cols", tooling::Literal::Kind::Number},
    {"", "maxlength", tooling::Literal::Kind::Number},
    {"", "minlength", tooling::Literal::Kind::Number},
    {"", "maxsize", tooling::Literal::Kind::Number},
    {"", "number", tooling::Literal::Kind::Number},
    {" fieldinteger fieldreal ", "min", tooling::Literal::Kind::Number},
    {" fieldinteger fieldreal ", "max", tooling::Literal::Kind::Number},
    {" fieldinteger fieldreal ", "value", tooling::Literal::Kind::Number},
    {"", "trim", tooling::Literal::Kind::Boolean, "true"},
    {"", "checked", tooling::Literal::Kind::Boolean, "false"},
    {" formaction ", "check", tooling::Literal::Kind::Boolean, "true"},
    {" formaction ", "key", tooling::Literal::Kind::Computed, "row.id"},
    {"", "create", tooling::Literal::Kind::Boolean},
    {" fieldcheckbox fieldselect fieldfileupload ", "multiple", tooling::Literal::Kind::Boolean, "false"},
    {"", "options", tooling::Literal::Kind::Computed, R"(["Lunch", "Dinner"])"},
});

} // namespace

std::vector<tooling::Signature::Parameter> parametersWithKinds(const tooling::Signature& signature) {
    using Parameter = tooling::Signature::Parameter;
    std::vector<Parameter> parameters = signature.parameters;
    for (const auto& [tags, name, kind, shown] : knownKinds) {
        if (!signature.isLibrary ||
            (!tags.empty() && tags.find(concat(' ', signature.name, ' ')) == std::string_view::npos))
            continue;
        auto parameter = std::ranges::find(parameters, name, &Parameter::name);
        // The tag finds it among its further attributes.
        if (parameter == parameters.end() && !tags.empty())
            parameter = parameters.insert(parameter, Parameter{std::string(name)});
        if (parameter != parameters.end() && parameter->fallback.kind != kind)
            parameter->fallback = {kind, std::string(shown)};
    }
    return parameters;
}

} // namespace heitml::develop::editor
