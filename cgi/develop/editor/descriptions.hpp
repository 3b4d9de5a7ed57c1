// What the script is told. browser/types.js has the same shapes.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "cgi/develop/editor/visit.hpp"
#include "heitml/error.hpp"
#include "heitml/response.hpp"

#include <array>
#include <string>
#include <string_view>

namespace heitml::develop::editor {

/// In the order of tooling::Literal::Kind.
inline constexpr auto literalKinds = std::to_array<std::string_view>({"absent", "text", "number", "boolean", "source"});

std::string describeError(const Visit& visit, const Error& error);
/// A request's warnings, SQL, mail and jobs.
Json describeRequest(const Visit& visit, std::string_view method, std::string_view target, const Response& response);
/// Enough to label each node.
Json describeNodes(const Visit& visit);
/// Enough to edit one.
Json describeNode(const Visit& visit, const Node& node);
Json describeOffers(const Visit& visit);
Json describeLayouts(const Visit& visit);

} // namespace heitml::develop::editor
