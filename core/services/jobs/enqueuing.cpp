#include "services/jobs/enqueuing.hpp"

#include "runtime/json/json_writer.hpp"
#include "services/jobs/job_table.hpp"
#include "services/web/visitor_session.hpp"

#include <algorithm>

namespace heitml {
namespace {

/// It rings at its end, which comes after every commit: a page may call dbcommit() and then fail. A needless ring
/// costs one look at the table.
class AlarmRinging final : public RequestPart {
public:
    explicit AlarmRinging(Services& services)
        : alarm_(JobAlarm::make(services.config, services.request.documentRoot)) {}
    AlarmRinging(const AlarmRinging&) = delete;
    AlarmRinging& operator=(const AlarmRinging&) = delete;
    ~AlarmRinging() override { alarm_.bringForward(earliest); }

    JobTime earliest = JobTime::max();

private:
    JobAlarm alarm_;
};

void traceJob(Services& services, const Job& row, const NewJob& job) {
    Heap& heap = services.heap;
    const Value step = makeObject(heap);
    step.asObject().set("id", makeString(heap, row.id));
    step.asObject().set("file", makeString(heap, row.name()));
    step.asObject().set("delay", Value::real(job.delay));
    step.asObject().set("data", job.summary.isUndefined() ? job.data : job.summary);
    const auto write = [&] {
        Sink json(heap.budget, Language::Plain);
        appendJson(json, step, ScriptEscaping::Json);
        services.trace("job", json.view(), 0);
    };
    try {
        write();
    } catch (const Failure& failure) {
        // A job takes data that JSON cannot hold, such as an object that contains itself.
        if (failure.isLimit)
            throw;
        step.asObject().set("data", Value::null());
        write();
    }
}

} // namespace

void ringForJob(Services& services, JobTime due) {
    JobTime& earliest = services.part<AlarmRinging>().earliest;
    earliest = std::min(earliest, due);
    services.response.hasEnqueued = true;
}

std::string pathForJob(const Services& services, const std::string& path) {
    const std::string& root = services.request.documentRoot;
    return root != "/" && path != root && isInside(path, root) ? path.substr(root.size() + 1) : path;
}

std::string enqueueJob(Services& services, const NewJob& job) {
    lockSessionFirst(services);
    Job row{std::string(job.kind), job.file, pathForJob(services, services.request.page)};
    row.due = jobTimeNow() + std::chrono::round<std::chrono::microseconds>(std::chrono::duration<double>(job.delay));
    JobTable table(services);
    ringForJob(services, row.due);
    row.id = table.insert(row, job.data);
    if (services.request.trace)
        traceJob(services, row, job);
    return row.id;
}

} // namespace heitml
