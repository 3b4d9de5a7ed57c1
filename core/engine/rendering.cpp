#include "engine/rendering.hpp"

#include "engine/debug_page.hpp"
#include "engine/embedding.hpp"
#include "engine/unit_compiler.hpp"
#include "services/web/form.hpp"
#include "services/web/visitor_session.hpp"
#include "support/http.hpp"

#include <algorithm>

namespace heitml {
namespace {

class Rendering final : public Services {
public:
    Rendering(Request& theRequest, const Config& theConfig, Response& theResponse, Heap& theHeap, UnitCompiler& units,
              Workspace& workspace)
        : Services(theRequest, theConfig, theResponse, theHeap, workspace.kept), units_(units), workspace_(workspace) {}

    void run(const BuiltinLookup& builtins) {
        CompiledProgram& program = workspace_.pages.get(request, config, builtins, heap.budget);
        Machine machine(heap, *this, workspace_.stack, program);
        const std::unique_ptr<Machine*, void (*)(Machine**)> forget(&machine_,
                                                                    [](Machine** pointer) { *pointer = nullptr; });
        machine_ = &machine;
        machine.isDebugging = isDebugging;
        machine.setGlobal(Global::Form, makeForm(*this));
        if (!request.globals.empty())
            machine.setGlobal(Global::Shared, objectFrom(heap, request.globals));
        if (program.tree.hasSessionTag)
            restorePage(*this);
        machine.run();
        for (const auto step : {&RequestPart::prepare, &RequestPart::commit, &RequestPart::publish})
            parts_.forEach([&](RequestPart& part) { (part.*step)(); });
        response.body = machine.pageOutput().sink.release();
    }

private:
    const Class* findClass(std::string_view key) override {
        const Class* const own = machine().program.findClass(key);
        return own != nullptr ? own : units_.findClass(key);
    }
    Value openSession() override { return openSessionObject(*this); }
    std::shared_ptr<Program> compileInclude(std::string_view name, Program& from, Position position) override {
        return units_.compileInclude(name, static_cast<CompiledProgram&>(from), position);
    }
    std::shared_ptr<Program> compileSource(std::string_view source, Program& from) override {
        return units_.compileSource(source, static_cast<CompiledProgram&>(from));
    }

    UnitCompiler& units_;
    Workspace& workspace_;
};

} // namespace

Response renderPage(Request& request, const Config& config, const BuiltinLookup& builtins, Workspace& workspace) {
    Response response;
    Heap heap(Budget(config.maxTime, config.maxMemory));
    heap.edition = editionNumbered(config.edition);
    UnitCompiler units(heap, config);
    Rendering rendering(request, config, response, heap, units, workspace);
    const auto answer = [&](Failure failure) {
        // What fails before or after the page's code, such as the commit, belongs to the page as a whole.
        if (!failure.isLocated())
            failure.error.location.file = request.page;
        response.status = failure.status;
        response.headers.clear();
        response.body =
            Body(rendering.isDebugging ? errorPageHead(failure.status) + makeDebugReport(failure.error, request)
                                       : plainNotice(failure.status, failure.error.message));
        response.error = std::move(failure.error);
    };
    try {
        rendering.run(builtins);
    } catch (Failure& failure) {
        answer(std::move(failure));
    } catch (const std::exception& exception) {
        answer(Failure(exception.what()));
    }
    finishHeaders(response, std::ranges::any_of(request.variables, [](const auto& variable) {
                      return variable.first == "REQUEST_METHOD" && variable.second == "HEAD";
                  }));
    return response;
}

} // namespace heitml
