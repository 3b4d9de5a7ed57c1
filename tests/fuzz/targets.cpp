#include "tests/fuzz/targets.hpp"
#include "tests/fuzz/lsp_targets.hpp"
#include "tests/fuzz/route_targets.hpp"
#include "tests/fuzz/text_targets.hpp"

#include "cgi/config/config_file.hpp"
#include "cgi/request/multipart.hpp"
#include "cgi/request/url_encoded.hpp"
#include "db/sql_tracker.hpp"
#include "db/statement.hpp"
#include "output/context.hpp"
#include "output/placement.hpp"
#include "output/sink.hpp"
#include "runtime/heap.hpp"
#include "runtime/object.hpp"
#include "session/record.hpp"
#include "support/budget.hpp"
#include "support/failure.hpp"
#include "tests/unit/pages.hpp"

#include <array>
#include <stdexcept>
#include <string>

namespace heitml::fuzz {
namespace {

void require(bool holds, const char* property) {
    if (!holds)
        throw std::logic_error(property);
}

/// Secure mode, under small limits. Mail goes nowhere.
Response render(Request request, bool checksToo = false, int edition = 1) {
    static const test::Folder data;
    static Engine engine;
    Config config;
    config.edition = edition;
    config.dataDir = data.path;
    config.dbName = ":memory:";
    config.sendmailProg = data.path + "/no-sendmail";
    config.maxTime = 0.02;
    config.maxMemory = std::size_t{4} << 20U;
    config.maxDisk = std::size_t{4} << 20U;
    if (checksToo && edition == 2)
        engine.checkForEdition2(request, config);
    else if (checksToo)
        engine.check(request, config);
    return engine.render(std::move(request), config);
}

template <int edition>
void runSource(std::string_view input) {
    Request request = test::requestFor(std::string(input));
    request.fields = {{"a", "<'\"&>"}, {"o.b", "javascript:1"}};
    request.debug = input.size() % 2 == 0;
    const Response response = render(std::move(request), input.size() % 3 == 0, edition);
    require(!response.error || !response.error->location.file.empty(), "an error names its file");
    require(!response.error || response.error->describe().find('\x1b') == std::string::npos,
            "a description sends no control sequence to a terminal");
}

void printWithFormat(std::string_view input) {
    Request request = test::requestFor(R"(<forin v tuple(-7, 2147483647, -0.5, 1e300, "é<", "1", null, true,
        tuple(a=1, "b", c=tuple(2.5)))><try><? v gl.f></try><script><try><? v gl.f></try></script><? 1 "A"></forin>)");
    request.globals = {{"f", std::string(input)}};
    const Response response = render(std::move(request));
    const auto mentions = [&](std::string_view limit) {
        return response.error->message.find(limit) != std::string::npos;
    };
    require(!response.error || mentions("maxtime (") || mentions("maxmemory (") || mentions("maxdisk ("),
            "a bad format can be caught");
}

/// The same markup as XML, where a value leaves the document in the place that it found.
void checkXmlValues(std::string_view markup) {
    struct Text final : Printable {
        std::string_view text() override { return "]>\v]]>--?>\"'\r<!--\xFF]]"; }
        void appendLiteral(Sink& /*sink*/, ScriptEscaping /*escaping*/) override {}
    } value;
    Budget budget;
    Sink sink(budget, Language::Xml);
    for (std::size_t end = 0; (end = markup.find('@')) != std::string_view::npos; markup.remove_prefix(end + 1)) {
        sink.write(markup.substr(0, end));
        const Sink::Mark before = sink.mark();
        writeByPlace(sink, value);
        const std::string_view written = sink.view().substr(before.size);
        require(written.find_first_of("\v\xFF") == std::string_view::npos || sink.view().starts_with("<?xml "),
                "a value writes only what XML can hold");
        require(before.context.state == HtmlState::Declaration || isSamePlace(before.context, sink.context),
                "a value never leaves its place");
    }
}

/// The input is markup, in which each `@` stands for a value.
void trackHtml(std::string_view input) {
    for (const Language language :
         {Language::Html, Language::Xhtml, Language::Xml, Language::Script, Language::Css, Language::Csv}) {
        Context stepwise = Context::startOf(language);
        for (const char& character : input)
            stepwise = advance(stepwise, {&character, 1});
        require(stepwise == advance(Context::startOf(language), input), "the state does not depend on the split");
    }
    Request request = test::requestFor(R"(<forin piece split(gl.markup, "@")><? piece html><forsep><? gl.v></forin>)");
    request.globals = {{"markup", std::string(input)}, {"v", "\1<\2\"\3'\4>\5"}};
    const Response response = render(std::move(request));
    for (const std::string_view raw : {"\1<\2", "\4>\5"})
        require(input.find_first_of("\1\2\4\5") != std::string_view::npos ||
                    response.body.view().find(raw) == std::string_view::npos,
                "a value never writes an angle bracket");
    checkXmlValues(input);
}

/// The input is SQL, then `@` and a value.
void trackSql(std::string_view input) {
    const std::string_view sql = input.substr(0, input.find('@'));
    for (const db::Dialect dialect :
         {db::Dialect{db::System::Sqlite}, db::Dialect{db::System::Postgres}, db::Dialect{db::System::Postgres, true},
          db::Dialect{db::System::Mysql, true}, db::Dialect{db::System::Mysql, false, true}}) {
        try {
            db::StatementReader reader(dialect, input, {});
            for (db::Statement statement; reader.read(statement);)
                require(input.find(statement.text) != std::string_view::npos, "a statement is part of the text");
            db::SqlTracker tracker(dialect);
            tracker.advance(sql);
            if (tracker.place() != db::SqlTracker::Place::Quotes)
                continue;
            tracker.advance(tracker.escape(input.substr(std::min(sql.size() + 1, input.size()))));
            require(tracker.place() == db::SqlTracker::Place::Quotes, "an escaped value leaves its quotes open");
        } catch (const Failure&) {
            continue;
        }
    }
}

/// The first line is the parameters of the Content-Type.
void readMultipart(std::string_view input) {
    constexpr std::size_t mostFields = 50;
    const std::string_view parameters = input.substr(0, input.find('\n'));
    std::vector<Request::Field> fields;
    try {
        cgi::readCookies(parameters);
        cgi::addUrlEncodedFields(fields, parameters, mostFields);
        cgi::addMultipartFields(fields, "multipart/form-data; " + std::string(parameters), input, mostFields);
    } catch (const Failure& failure) {
        require(failure.status == 400 || failure.status == 413, "a bad body is the client's fault");
    }
    for (const Request::Field& field : fields)
        require(!field.upload || field.upload->filename.find_first_of("/\\") == std::string::npos,
                "a file's name has no folder");
}

void readConfiguration(std::string_view input) {
    std::vector<std::string> warnings;
    try {
        cgi::parseConfigFile("/site/.heitml", std::string(input), input.size() % 2 == 0, warnings);
    } catch (const Failure& failure) {
        require(failure.error.location.line > 0, "an error names its line");
    }
}

/// The input gets a valid head and checksum, or hardly any would get past them.
void readSessionRecord(std::string_view input) {
    std::string record = std::string(session::recordSignature) + session::recordVersion + std::string(input);
    record += session::checksumOf(record);
    Heap heap;
    session::StoredClasses classes(heap.budget);
    Value root;
    try {
        root = session::decodeRecord(heap, record, classes);
    } catch (const session::DamagedRecord&) {
        return;
    }
    const std::string saved = session::encodeRecord(root.asObject());
    require(saved == session::encodeRecord(session::decodeRecord(heap, saved, classes).asObject()),
            "what was saved reads back the same");
}

constexpr auto all = std::to_array<Target>({
    {"source", runSource<1>},
    {"edition2", runSource<2>},
    {"format", printWithFormat},
    {"html", trackHtml},
    {"sql", trackSql},
    {"multipart", readMultipart},
    {"configuration", readConfiguration},
    {"session", readSessionRecord},
    {"catalogue", readCatalogue},
    {"csv", readCsv},
    {"time", readTime},
    {"routes", findRoutes},
    {"lsp", serveEditor},
    {"typing", analysePage},
});

} // namespace

std::span<const Target> targets() {
    return all;
}

} // namespace heitml::fuzz
