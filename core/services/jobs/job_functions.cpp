// enqueue(), and what the library may do with jobs.
#include "runtime/exact_numbers.hpp"
#include "services/jobs/enqueuing.hpp"
#include "services/jobs/groups.hpp"
#include "services/jobs/job_table.hpp"
#include "services/web/visitor_session.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

/// Beside the page, or else from the site's root. A leading `/` means the root.
std::string findJobFile(const Call& call) {
    Services& services = servicesOf(call);
    const std::string_view name = call.text(0);
    if (!name.ends_with(".heitml"))
        call.fail(
            concat("a job's file must end in .heitml, so that no visitor can run it, and ", quote(name), " does not"),
            "rename the file");
    const std::string& root = services.request.documentRoot;
    const std::string_view folder = directoryOf(services.request.page);
    const std::string beside = normalPath(services.pathFromPage(name));
    const std::string fromRoot = normalPath(concat(root, "/", name));
    const std::string& path = !name.starts_with('/') && FileStamp::of(beside).exists() ? beside : fromRoot;
    if (!isInside(path, root) && !isInside(path, folder))
        call.fail(concat("a job's file must lie in the site, and ", quote(name), " leads out of it"));
    if (!FileStamp::of(path).exists())
        call.fail(concat("there is no file ", quote(name), name.starts_with('/') ? "" : " beside the page or",
                         " in the site's root, ", printable(root)));
    return pathForJob(services, path);
}

Value enqueueAs(Call& call, std::string_view kind, std::string file) {
    constexpr double longestDelay = 10 * 366 * 86400.0;
    if (call.has(1) && !call[1].isObject())
        call.reject(1, "an object such as {id: 7}, which the job gets as ff");
    const double delay = call.has(2) ? call.number(2) : 0;
    if (!(delay <= longestDelay))
        call.reject(2, "a number of seconds from now, of at most ten years");
    const Value data = call.has(1) ? call[1] : makeObject(call.heap);
    return makeString(call.heap, enqueueJob(servicesOf(call), {kind, std::move(file), data, std::max(delay, 0.0)}));
}

JobTable jobTableFor(const Call& call) {
    lockSessionFirst(servicesOf(call));
    return JobTable(servicesOf(call));
}

Value failedJobs(Call& call) {
    Heap& heap = call.heap;
    Value list = makeObject(heap);
    for (const Job& job : jobTableFor(call).list(Job::failed, std::max(call.integer(0), 0))) {
        Value item = makeObject(heap);
        item.asObject().set("id", makeString(heap, job.id));
        item.asObject().set("name", makeString(heap, job.name()));
        item.asObject().set("tries", Value::integer(job.tries));
        item.asObject().set("error", makeString(heap, job.error));
        item.asObject().set("created", makeInteger(heap, job.created.time_since_epoch() / std::chrono::seconds(1)));
        list.asObject().append(std::move(item));
    }
    return list;
}

Value retryJob(Call& call) {
    const bool isFound = jobTableFor(call).retry(call.text(0)) > 0;
    if (isFound)
        ringForJob(servicesOf(call), jobTimeNow());
    return Value::boolean(isFound);
}

constexpr auto jobFunctionTable = std::to_array<Builtin>({
    {"enqueue", "file, data?, delay?", [](Call& call) { return enqueueAs(call, Job::ofFile, findJobFile(call)); }},
    {"_enqueuelibrary", "file, data?, delay?",
     [](Call& call) { return enqueueAs(call, Job::ofLibrary, std::string(call.text(0))); }},
    {"_failedjobs", "limit", failedJobs},
    {"_retryjob", "id", retryJob},
    {"_removejob", "id", [](Call& call) { return Value::boolean(jobTableFor(call).remove(call.text(0)) > 0); }},
});

} // namespace

BuiltinTable jobFunctions() {
    return jobFunctionTable;
}

} // namespace heitml
