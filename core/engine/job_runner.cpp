#include "engine/job_runner.hpp"

#include "engine/catalog.hpp"
#include "engine/rendering.hpp"
#include "services/jobs/enqueuing.hpp"
#include "services/jobs/job_listing.hpp"
#include "services/jobs/job_table.hpp"
#include "services/jobs/schedules.hpp"
#include "services/mail/later_mail.hpp"
#include "services/sql/databases.hpp"
#include "session/record.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

/// The engine's own work on the table, round an empty page.
class QueueErrand final : public Errand {
public:
    explicit QueueErrand(std::function<void(Services&)> work) : work_(std::move(work)) {}

    Value start(Services& services) override {
        work_(services);
        return makeObject(services.heap);
    }
    void finish(Services& /*services*/) override {}

private:
    std::function<void(Services&)> work_;
};

/// The objects in a job's data refer to these until the request ends.
struct ClassesOfJob final : RequestPart {
    explicit ClassesOfJob(Services& services)
        : classes(services.heap.budget, [&services](std::string_view key) { return services.findClass(key); }) {}

    session::StoredClasses classes;
};

class JobErrand final : public Errand {
public:
    explicit JobErrand(const Job& job) : job_(job) {}

    Value start(Services& services) override {
        Value data;
        try {
            data = session::decodeRecord(services.heap, JobTable(services).begin(job_, lock_),
                                         services.part<ClassesOfJob>().classes);
        } catch (const session::DamagedRecord& damage) {
            fail(concat("the job's data cannot be read: ", damage.what()));
        }
        if (job_.kind == Job::ofMail)
            deliverEnqueuedMail(services, data.asObject());
        return data;
    }

    void finish(Services& services) override {
        if (services.response.status >= 400)
            fail(concat("the job ended with status ", services.response.status));
        // Another database is outside the job's transaction. Its commit must not fail once the job counts as done.
        services.part<Databases>().commitOthers();
        JobTable(services).complete(job_);
    }

private:
    const Job& job_;
    JobLock lock_;
};

/// What stands for the page's file, if anything. A row is no more trusted than a page's SQL.
std::optional<std::string> sourceOf(const Job& job) {
    const bool isPlainName = job.file.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.") == std::string::npos;
    if (job.kind == Job::ofMail)
        return "";
    // The library holds only definitions, so the job is the function that is named after its file.
    if (job.kind == Job::ofLibrary && isPlainName)
        return concat("<include ", job.file, "><let _", job.file.substr(0, job.file.find('.')), "()>");
    if (job.kind != Job::ofFile || !job.file.ends_with(".heitml"))
        fail(concat("this release cannot run a job of the kind ", quote(job.kind), " with the file ", quote(job.file)));
    return std::nullopt;
}

/// Nobody is there to be shown an error, or to be kept out.
void removeVisitor(Config& config) {
    config.errorPage.clear();
    config.debugIp.clear();
    config.guards.clear();
}

} // namespace

struct JobRunner::State {
    void work(const JobQueue& queue, std::function<void(Services&)> task) {
        Request request = queue.request;
        request.source = "";
        Config config = queue.config;
        removeVisitor(config);
        QueueErrand errand(std::move(task));
        const Response response = renderPage(request, config, catalog, workspace, &errand);
        // A place in the empty page would tell the user nothing.
        for (const std::string& line : response.log)
            queue.log(line.substr(line.starts_with(request.page) ? line.find(' ', request.page.size()) + 1 : 0));
        if (const std::optional<Error>& error = response.error) {
            Failure failure(concat(error->message, error->suggestion.empty() ? "" : "; ", error->suggestion));
            if (error->location.file != request.page)
                failure.error.location = error->location;
            throw std::move(failure);
        }
    }

    Catalog catalog;
    Workspace workspace;
};

JobRunner::JobRunner() : state_(std::make_unique<State>()) {}
JobRunner::~JobRunner() = default;

JobTurn JobRunner::claim(const JobQueue& queue) {
    JobTurn turn;
    state_->work(queue, [&](Services& services) {
        const JobTime nextScheduled = startSchedules(services);
        turn = JobTable(services).claim();
        turn.next = std::min(turn.next, nextScheduled);
    });
    return turn;
}

Response JobRunner::run(const Job& job, Request request, Config config) {
    request.source = sourceOf(job);
    removeVisitor(config);
    JobErrand errand(job);
    return renderPage(request, config, state_->catalog, state_->workspace, &errand);
}

std::optional<std::chrono::seconds> JobRunner::recordFailure(const JobQueue& queue, const Job& job,
                                                             std::string_view error) {
    std::optional<std::chrono::seconds> pause;
    state_->work(queue, [&](Services& services) { pause = JobTable(services).recordFailure(job, error); });
    return pause;
}

std::string JobRunner::describe(const JobQueue& queue) {
    std::string text;
    state_->work(queue, [&](Services& services) { text = listJobs(services); });
    return text;
}

std::int64_t JobRunner::retry(const JobQueue& queue, std::string_view id) {
    std::int64_t count = 0;
    state_->work(queue, [&](Services& services) {
        count = JobTable(services).retry(id);
        if (count > 0)
            ringForJob(services, jobTimeNow());
    });
    return count;
}

std::int64_t JobRunner::remove(const JobQueue& queue, std::string_view id) {
    std::int64_t count = 0;
    state_->work(queue, [&](Services& services) { count = JobTable(services).remove(id); });
    return count;
}

void JobRunner::advance(const JobQueue& queue, std::chrono::microseconds time) {
    state_->work(queue, [&](Services& services) { JobTable(services).advance(time); });
}

} // namespace heitml
