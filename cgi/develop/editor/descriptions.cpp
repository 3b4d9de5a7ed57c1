#include "cgi/develop/editor/descriptions.hpp"

#include "cgi/develop/common/manual.hpp"
#include "cgi/develop/editor/arguments.hpp"
#include "cgi/develop/editor/library_kinds.hpp"
#include "cgi/develop/editor/offers.hpp"
#include "cgi/develop/editor/placement.hpp"
#include "cgi/develop/editor/source_files.hpp"
#include "support/concat.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

namespace heitml::develop::editor {
namespace {

/// In the order of tooling::Item::Kind.
constexpr auto itemKinds =
    std::to_array<std::string_view>({"file", "call", "statement", "definition", "element", "text"});

/// Paths, SQL and messages may hold any bytes.
Json textOf(std::string_view bytes) {
    return decodeText(std::string(bytes));
}

Json placeOf(const Visit& visit, const std::string& file, int line) {
    const std::string name = file.starts_with('/') ? visit.shortName(normalPath(file)) : file;
    return textOf(line > 0 ? concat(name, ':', line) : name);
}

Json describeLiteral(std::string_view name, const tooling::Literal& literal) {
    return Json::object({{"name", name},
                         {"kind", literalKinds.at(static_cast<std::size_t>(literal.kind))},
                         {"value", textOf(literal.value)}});
}

Json describeSignature(const Visit& visit, const tooling::Signature& signature) {
    std::vector<Json> parameters;
    for (const tooling::Signature::Parameter& parameter : parametersWithKinds(signature))
        parameters.push_back(Json::object({{"name", parameter.name},
                                           {"isRequired", parameter.isRequired},
                                           {"isOutput", parameter.isOutput},
                                           {"fallback", describeLiteral(parameter.name, parameter.fallback)}}));
    const ManualEntry* const entry =
        signature.isLibrary ? findInManual({tooling::Symbol::Kind::Environment, signature.name}) : nullptr;
    return Json::object({{"name", signature.name},
                         {"description", textOf(entry != nullptr ? entry->description : signature.comment)},
                         {"place", placeOf(visit, signature.file, signature.line)},
                         {"parameters", parameters},
                         {"hasContent", signature.hasContent},
                         {"takesExtras", signature.takesExtras}});
}

Json describeEach(const Visit& visit, const std::vector<Offer>& offers) {
    std::vector<Json> tags;
    tags.reserve(offers.size());
    for (const Offer& offer : offers)
        tags.push_back(
            Json::object({{"group", textOf(offer.group)}, {"signature", describeSignature(visit, *offer.signature)}}));
    return tags;
}

} // namespace

std::string describeError(const Visit& visit, const Error& error) {
    return concat(visit.shortName(error.location.file), error.location.line > 0 ? concat(':', error.location.line) : "",
                  ": ", error.message, error.suggestion.empty() ? "" : "; ", error.suggestion);
}

Json describeRequest(const Visit& visit, std::string_view method, std::string_view target, const Response& response) {
    constexpr std::size_t mostSteps = 1000;
    constexpr std::size_t longestSql = 10'000;
    std::vector<Json> log;
    for (const std::string& line : response.log)
        log.push_back(textOf(visit.shortName(line)));
    std::vector<Json> sql;
    std::vector<Json> mail;
    std::vector<Json> jobs;
    std::string_view fate;
    std::size_t sqlCount = 0;
    double sqlSeconds = 0;
    for (const Response::Step& step : response.trace) {
        const bool isSql = step.kind.starts_with("sql");
        // A job shares the fate of the statement before it, which stored it.
        if (isSql)
            fate = step.kind == "sql-failed" ? "failed" : step.kind == "sql-undone" ? "rolled back" : "";
        sqlCount += isSql ? 1 : 0;
        sqlSeconds += isSql ? step.seconds : 0;
        if (std::vector<Json>& list = isSql                ? sql
                                      : step.kind == "job" ? jobs
                                                           : mail;
            list.size() < mostSteps && (isSql || step.kind == "mail" || step.kind == "job"))
            list.push_back(Json::object(
                {{"text", textOf(isSql ? step.text.substr(0, skipCharacters(step.text, 0, longestSql)) : step.text)},
                 {"microseconds", std::llround(step.seconds * 1e6)},
                 {"fate", step.kind == "mail" ? "" : fate},
                 {"place", placeOf(visit, step.place.file, step.place.line)}}));
    }
    return Json::object({{"method", textOf(method)},
                         {"target", textOf(target)},
                         {"status", response.status},
                         {"error", response.error ? textOf(describeError(visit, *response.error)) : Json()},
                         {"log", log},
                         {"sql", sql},
                         {"sqlCount", sqlCount},
                         {"sqlMicroseconds", std::llround(sqlSeconds * 1e6)},
                         {"jobs", jobs},
                         {"mail", mail}});
}

Json describeNodes(const Visit& visit) {
    std::vector<Json> nodes;
    nodes.reserve(visit.nodes.size());
    std::map<const tooling::SourceText*, std::string> versions;
    for (const auto& [path, source] : visit.sources.files)
        versions[&source] = versionOf(source.text);
    for (const Node& node : visit.nodes)
        nodes.push_back(Json::object({{"parent", node.parent},
                                      {"kind", itemKinds.at(static_cast<std::size_t>(node.item->kind))},
                                      {"name", textOf(node.item->name)},
                                      {"file", textOf(visit.shortName(node.source->path))},
                                      {"line", node.source->lineOf(node.item->start)},
                                      {"start", node.item->start},
                                      {"version", versions[node.source]},
                                      {"isDetail", node.isDetail},
                                      {"standsAlone", node.item->standsAlone},
                                      {"hasContent", node.item->contentEnd.has_value()}}));
    return nodes;
}

Json describeNode(const Visit& visit, const Node& node) {
    const tooling::Item& item = *node.item;
    const tooling::SourceText& source = *node.source;
    std::vector<Json> values;
    for (const Setting& setting : item.call ? settingsOf(*item.call) : Settings())
        values.push_back(describeLiteral(setting.name, setting.literal));
    return Json::object({{"source", withPlainLineEnds(source.text.substr(item.start, item.end - item.start))},
                         {"signature", item.call ? describeSignature(visit, *item.call->signature) : Json()},
                         {"values", values},
                         {"canGoUp", canStep(source, item, Side::Before)},
                         {"canGoDown", canStep(source, item, Side::After)},
                         {"obstacle", obstacleToWriting(visit, source)}});
}

Json describeLayouts(const Visit& visit) {
    return describeEach(visit, layoutsFor(visit));
}

Json describeOffers(const Visit& visit) {
    std::vector<Json> tables;
    std::string problem;
    try {
        const Tables found = tablesOf(visit);
        for (const std::string& name : found.names)
            tables.push_back(textOf(name));
        for (const std::string& name : found.pendingMigrations)
            problem += concat(problem.empty() ? "Not applied yet: " : ", ", name);
        if (!problem.empty())
            problem += ". Run heitml migrate, or load a page that uses the database.";
    } catch (const Failure& failure) {
        problem = failure.error.message;
    }
    return Json::object(
        {{"tags", describeEach(visit, offersFor(visit))}, {"tables", tables}, {"databaseProblem", textOf(problem)}});
}

} // namespace heitml::develop::editor
