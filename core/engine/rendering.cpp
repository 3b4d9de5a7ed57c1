#include "engine/rendering.hpp"

#include "engine/debug_page.hpp"
#include "engine/debug_panel.hpp"
#include "engine/embedding.hpp"
#include "engine/unit_compiler.hpp"
#include "services/editing/origins.hpp"
#include "services/forms/submission.hpp"
#include "services/library/rerun.hpp"
#include "services/sql/databases.hpp"
#include "services/web/cors.hpp"
#include "services/web/download.hpp"
#include "services/web/flash.hpp"
#include "services/web/form.hpp"
#include "services/web/visitor.hpp"
#include "services/web/visitor_session.hpp"
#include "support/ascii.hpp"
#include "support/system/files.hpp"
#include "support/web/http.hpp"
#include "support/web/notices.hpp"

#include <algorithm>
#include <chrono>
#include <iterator>
#include <new>
#include <optional>
#include <utility>

namespace heitml {
namespace {

bool asksForHeadOnly(const Request& request) {
    return std::ranges::any_of(request.variables, [](const auto& variable) {
        return variable.first == "REQUEST_METHOD" && variable.second == "HEAD";
    });
}

void finishResponse(Response& response, const Request& request, const Config& config) {
    addCorsHeaders(request, config, response);
    finishHeaders(response, asksForHeadOnly(request));
}

/// The default lets every page run that would fit into memory.
Budget::Disk diskOf(const Config& config) {
    constexpr std::size_t timesMemory = 4;
    const std::size_t memory = std::clamp(config.maxMemory, std::size_t{256} << 20U, SIZE_MAX / timesMemory);
    return {.limit = config.maxDisk.value_or(timesMemory * memory), .threshold = config.spillSize};
}

class Rendering final : public Services {
public:
    Rendering(Request& theRequest, const Config& theConfig, Response& theResponse, Heap& theHeap, UnitCompiler& units,
              Workspace& workspace)
        : Services(theRequest, theConfig, theResponse, theHeap, workspace.kept), units_(units), workspace_(workspace) {}

    void run(const BuiltinLookup& builtins) {
        if (request.inspection != nullptr) [[unlikely]]
            startInspection();
        CompiledProgram& program = workspace_.pages.get(request, config, builtins, heap.budget);
        for (const Error& warning : program.tree.warnings)
            warn(warning);
        Machine machine(heap, *this, workspace_.stack, program);
        const std::unique_ptr<Machine*, void (*)(Machine**)> forget(&machine_,
                                                                    [](Machine** pointer) { *pointer = nullptr; });
        machine_ = &machine;
        machine.isDebugging = isDebugging;
        Submission* const submission = heap.rules.formsRunInPlace ? Submission::open(*this) : nullptr;
        machine.setGlobal(Global::Form, errand != nullptr ? errand->start(*this) : makeForm(*this));
        if (!request.globals.empty())
            machine.setGlobal(Global::Shared, objectFrom(heap, request.globals));
        if (submission == nullptr || !submission->answerIfRepeat()) {
            if (program.tree.hasSessionTag)
                restorePage(*this);
            machine.run();
        }
        if (const Rerun* const rerun = findPart<Rerun>(); rerun != nullptr && rerun->noteForNext) [[unlikely]]
            return;
        const bool isOutputReplaced = submission != nullptr && submission->settle();
        parts_.forEach([](RequestPart& part) { part.prepare(); });
        finishFlash(*this, !isOutputReplaced);
        if (submission != nullptr)
            submission->writeReceipt();
        if (errand != nullptr) [[unlikely]]
            errand->finish(*this);
        Sink& sink = machine.pageOutput().sink;
        const Context& end = sink.context;
        endsInMarkup = end.language == Language::Html && end.state == HtmlState::Data && end.foreignDepth == 0;
        // The debug panel is joined to a copy of the body, in memory.
        endsInMarkup = endsInMarkup && sink.size() <= config.maxMemory;
        response.body = sink.release();
        finishDownload(*this);
        // What could fail for want of memory comes before the commit, or a visitor would be told of an error when the
        // work is done. Only the debug panel and the error page still add to a response.
        const bool isFinal = !isDebugging && reportedError == nullptr;
        if (isFinal)
            finishResponse(response, request, config);
        for (const auto step : {&RequestPart::commit, &RequestPart::publish})
            parts_.forEach([&](RequestPart& part) { (part.*step)(); });
        isFinished = isFinal;
    }

    Errand* errand = nullptr;
    /// Whether an element could follow the body.
    bool endsInMarkup = true;
    /// The response is fit to send.
    bool isFinished = false;

private:
    void startInspection() {
        request.inspection->runs.push_back({request.page});
        part<Origins>().start(*request.inspection, [](const Program& program, Position position) {
            const SourceFile& file = static_cast<const CompiledProgram&>(program).tree.sources.fileAt(position);
            return Origins::Place{file.name, position - file.base, file.includedAt};
        });
    }
    void noteUnit(std::string_view name, const SourceSet& sources, Position position) {
        Inspection::Unit unit{std::string(trimSpace(name)), sources.fileAt(position).name, sources.fileAt(0).name};
        if (std::vector<Inspection::Unit>& units = request.inspection->runs.back().units;
            std::ranges::count(units, unit) == 0)
            units.push_back(std::move(unit));
    }
    const Class* findClass(std::string_view key) override {
        const Class* const own = machine().program.findClass(key);
        return own != nullptr ? own : units_.findClass(key);
    }
    Value openSession() override {
        if (errand != nullptr)
            fail("a job has no visitor, and so no se",
                 "pass what it needs in the data of enqueue(), and read that from ff");
        return openSessionObject(*this);
    }
    std::shared_ptr<Program> compileInclude(std::string_view name, Program& from, Position position) override {
        if (request.inspection != nullptr) [[unlikely]]
            noteUnit(name, static_cast<CompiledProgram&>(from).tree.sources, position);
        std::shared_ptr<Program> unit = units_.compileInclude(name, static_cast<CompiledProgram&>(from), position);
        for (const Error& warning : std::exchange(units_.warnings, {}))
            warn(warning);
        return unit;
    }
    std::shared_ptr<Program> compileSource(std::string_view source, Program& from) override {
        return units_.compileSource(source, static_cast<CompiledProgram&>(from));
    }

    UnitCompiler& units_;
    Workspace& workspace_;
};

/// One run of a page. When it is over, a page that failed has been rolled back.
struct Attempt {
    Response response;
    std::vector<std::string> warnings;
    bool endsInMarkup = true;
    bool isFinished = false;
    /// Set if this run has been undone for the sake of another.
    std::optional<std::string> noteForRerun;
    SlowStatements statements;
};

void setFailure(Response& response, Failure failure, const std::string& page) {
    // What fails before or after the page's code, such as the commit, belongs to the page as a whole.
    if (!failure.isLocated())
        failure.error.location.file = page;
    response.status = failure.status;
    response.headers.clear();
    response.body = Body(plainNotice(failure.status, failure.error.message));
    response.error = std::move(failure.error);
}

/// `reported` is set for the error page, and `note` for a second run of the page.
Attempt runPage(Request& request, const Config& config, const BuiltinLookup& builtins, Workspace& workspace,
                const Request::Refusal* reported, const std::string* note = nullptr, Errand* errand = nullptr) {
    Attempt attempt;
    Response& response = attempt.response;
    response.status = reported != nullptr ? reported->status : response.status;
    if (reported == nullptr)
        response.log = request.warnings;
    Heap heap(Budget(config.maxTime, config.maxMemory));
    heap.budget.disk = diskOf(config);
    heap.rules = Rules::ofEdition(config.edition);
    UnitCompiler units(heap, config);
    Rendering rendering(request, config, response, heap, units, workspace);
    rendering.reportedError = reported;
    rendering.errand = errand;
    try {
        if (request.refusal && reported == nullptr)
            refuse(request.refusal->status, request.refusal->message);
        if (note != nullptr)
            rendering.part<Rerun>().givenNote = *note;
        rendering.run(builtins);
        attempt.endsInMarkup = rendering.endsInMarkup;
        attempt.isFinished = rendering.isFinished;
    } catch (Failure& failure) {
        setFailure(response, std::move(failure), request.page);
    } catch (const std::bad_alloc&) {
        setFailure(response, Failure("the system has no more memory"), request.page);
    } catch (const std::exception& exception) {
        setFailure(response, Failure(exception.what()), request.page);
    }
    attempt.warnings = std::move(rendering.warnings);
    if (auto* const databases = rendering.findPart<Databases>())
        attempt.statements = std::move(databases->slowStatements);
    if (auto* const rerun = rendering.findPart<Rerun>())
        attempt.noteForRerun = std::move(rerun->noteForNext);
    return attempt;
}

template <class Item>
void moveAfter(std::vector<Item>& items, std::vector<Item>& more) {
    std::ranges::move(more, std::back_inserter(items));
}

/// Puts the error page's answer in the place of the notice, unless it fails too. The request is then that page's.
bool answerWithErrorPage(Attempt& failed, Request& request, const Config& config, const BuiltinLookup& builtins,
                         Workspace& workspace) {
    Response& response = failed.response;
    const Request::Refusal reported{response.status, response.error ? response.error->message : ""};
    // Input that was refused would be refused again, and the uploads went with the page.
    const bool isInputBad = reported.status < 500 && reported.status != 404 && !request.refusal;
    std::erase_if(request.fields, [&](const Request::Field& field) { return isInputBad || field.upload; });
    if (reported.status < 500)
        request.body.reset();
    request.page = normalPath(joinPath(request.documentRoot, config.errorPage));
    request.source.reset();

    // It has to answer for a guard that failed, too.
    Config unguarded = config;
    unguarded.guards.clear();
    Attempt second = runPage(request, unguarded, builtins, workspace, &reported);
    moveAfter(response.log, second.response.log);
    moveAfter(response.trace, second.response.trace);
    moveAfter(failed.warnings, second.warnings);
    if (second.response.error) {
        second.response.error->message.insert(0, "the error page failed too: ");
        const std::string description = second.response.error->describe();
        response.log.push_back(description.substr(0, description.size() - 1));
        failed.warnings.push_back(description.substr(0, description.find('\n')));
        return false;
    }
    response.status = second.response.status;
    response.headers = std::move(second.response.headers);
    response.body = std::move(second.response.body);
    failed.endsInMarkup = second.endsInMarkup;
    return true;
}

void logIfSlow(Attempt& attempt, const Request& request, const Config& config,
               std::chrono::steady_clock::time_point start) {
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    try {
        if (seconds > config.slowLog)
            attempt.response.log.push_back(attempt.statements.describe(request.page, seconds));
    } catch (const std::bad_alloc&) {
        // The page's work is committed, so it gets its answer without the line.
    }
}

} // namespace

Response renderPage(Request& request, const Config& config, const BuiltinLookup& builtins, Workspace& workspace,
                    Errand* errand) {
    const auto start = config.slowLog > 0 ? std::chrono::steady_clock::now() : std::chrono::steady_clock::time_point();
    if (!request.refusal && isPreflight(request, config))
        return answerPreflight(request, config);
    Attempt attempt = runPage(request, config, builtins, workspace, nullptr, nullptr, errand);
    if (attempt.noteForRerun) [[unlikely]] {
        const SlowStatements earlier = std::move(attempt.statements);
        attempt = runPage(request, config, builtins, workspace, nullptr, &*attempt.noteForRerun, errand);
        attempt.statements.add(earlier);
    }
    if (config.slowLog > 0) [[unlikely]]
        logIfSlow(attempt, request, config, start);
    Response& response = attempt.response;
    if (attempt.isFinished)
        return std::move(response);
    const bool isDebugging = isDebuggingAllowed(request, config);
    const bool isPagesFault = response.status >= 500;
    const bool isExplained =
        isDebugging && response.status != 404 && (!request.refusal || (isPagesFault && request.debug));
    std::string report = response.error && isExplained ? makeDebugReport(*response.error, request, config) : "";
    const bool hasErrorPage = response.error && response.status != statusOfAbandoned && !config.errorPage.empty() &&
                              answerWithErrorPage(attempt, request, config, builtins, workspace);
    if (!hasErrorPage && !report.empty())
        response.body = Body(errorPageHead(response.status) + report);
    if (!hasErrorPage || !isPagesFault)
        report.clear();

    if (isDebugging) {
        attempt.warnings.insert(attempt.warnings.begin(), request.warnings.begin(), request.warnings.end());
        showInBrowser(response, request, {attempt.warnings, report, attempt.endsInMarkup});
    }
    finishResponse(response, request, config);
    return std::move(response);
}

} // namespace heitml
