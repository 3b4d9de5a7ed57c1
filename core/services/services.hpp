// What the built-in functions share during one request. A group of functions keeps its state in a RequestPart, which is
// made on first use, so a page pays only for what it touches.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"
#include "heitml/response.hpp"
#include "runtime/builtin.hpp"
#include "runtime/machine.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace heitml {

/// When the page has ended normally, every part goes through each step before any goes through the next. When the page
/// or a step fails, the parts are only destroyed, the newest first: that is where they undo their work. The machine is
/// gone by then, but not the heap.
class RequestPart : public Part {
public:
    /// The `try` block at that depth, from 1, has ended.
    virtual void leaveTry(std::size_t /*depth*/, bool /*hasFailed*/) {}

    /// Does all that can fail, and nothing that cannot be undone.
    virtual void prepare() {}
    /// The database commits.
    virtual void commit() {}
    /// Makes visible what prepare() wrote.
    virtual void publish() {}
};

class Services : public Host {
public:
    /// The request's part of that type, made with `Type(Services&)`.
    template <class Type>
    Type& part() {
        return parts_.get<Type>(*this);
    }
    template <class Type>
    [[nodiscard]] Type* findPart() const {
        return parts_.find<Type>();
    }

    /// By Class::key, in the page and in the files that it has included so far. Null when there is none.
    virtual const Class* findClass(std::string_view key) = 0;
    /// A CGI variable, by its name in any case.
    [[nodiscard]] std::optional<std::string_view> variable(std::string_view name) const;
    /// As the visitor sees it, which behind a trusted proxy is not what the web server says.
    [[nodiscard]] bool isHttps() const;
    /// The path of a database in the site's data folder. Fails rather than let `root = on` hide the one in use.
    [[nodiscard]] std::string databaseFile(std::string_view name);
    /// A path that the page gave, which counts from the page's folder.
    [[nodiscard]] std::string pathFromPage(std::string_view path) const;
    /// Fails, naming what was refused, when `secure` is on.
    void refuseIfSecure(std::string_view what) const;
    void warn(std::string message) final;
    /// A warning that has its own place, such as one from compiling.
    void warn(const Error& warning);
    /// A line for the log that reports no fault, so debug mode does not show it.
    void note(std::string_view message);
    /// Adds a step to the response's trace, if the request asks for one.
    void trace(std::string_view kind, std::string_view text, double seconds) {
        if (request.trace) [[unlikely]]
            addStep(kind, text, seconds);
    }
    [[nodiscard]] Machine& machine() { return *machine_; } // NOLINT(readability-make-member-function-const)

    /// Its `page` and `documentRoot` are absolute.
    Request& request;
    const Config& config;
    Response& response;
    Heap& heap;
    const bool isDebugging;
    /// What the running page is the error page for, if it is one.
    const Request::Refusal* reportedError = nullptr;
    /// Those lines of the log that are warnings.
    std::vector<std::string> warnings;

protected:
    Services(Request& theRequest, const Config& theConfig, Response& theResponse, Heap& theHeap, PartSet<Part>& kept);
    void leaveTry(std::size_t depth, bool hasFailed) override;

    PartSet<RequestPart> parts_;
    Machine* machine_ = nullptr;

private:
    [[nodiscard]] Location place() const;
    void addStep(std::string_view kind, std::string_view text, double seconds);

    std::size_t notedBytes_ = 0;
    std::size_t tracedBytes_ = 0;
};

inline Services& servicesOf(const Call& call) {
    return static_cast<Services&>(call.machine.host);
}

} // namespace heitml
