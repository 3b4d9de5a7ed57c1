// Tells the editor what became of each statement in a request's trace, by the kind of its step: "sql" has worked,
// "sql-failed" has not, and "sql-undone" is a write that no commit has followed.
#pragma once

#include "db/transaction.hpp"
#include "services/services.hpp"
#include "support/ascii.hpp"

#include <cstddef>
#include <exception>
#include <vector>

namespace heitml {

class TracedWrites final : public RequestPart {
public:
    explicit TracedWrites(Services& services) : services_(services) {}

    /// For the trace's last step, while its statement ends. `transaction` is null for one that commits by itself.
    void noteStatement(const db::Transaction* transaction) {
        Response::Step& step = services_.response.trace.back();
        if (std::uncaught_exceptions() > 0) {
            step.kind = "sql-failed";
        } else if (transaction != nullptr && !transaction->hasWork()) {
            settle(*transaction, !startsWithIgnoringCase(step.text, "rollback"));
        } else if (transaction != nullptr && !startsWithIgnoringCase(step.text, "select")) {
            step.kind = "sql-undone";
            // A step has no line once the machine is gone.
            open_.push_back({transaction, services_.response.trace.size() - 1,
                             step.place.line > 0 ? services_.machine().tryDepth() : 0});
        }
    }

    void settle(const db::Transaction& transaction, bool isCommitted) {
        for (const Write& write : open_)
            if (isCommitted && write.transaction == &transaction)
                services_.response.trace[write.step].kind = "sql";
        std::erase_if(open_, [&](const Write& write) { return write.transaction == &transaction; });
    }

    void leaveTry(std::size_t depth, bool hasFailed) override {
        // Those of the innermost `try` are the last.
        while (hasFailed && !open_.empty() && open_.back().tryDepth >= depth)
            open_.pop_back();
        for (auto write = open_.rbegin(); write != open_.rend() && write->tryDepth >= depth; ++write)
            write->tryDepth = depth - 1;
    }

private:
    struct Write {
        const db::Transaction* transaction;
        std::size_t step;
        std::size_t tryDepth;
    };

    Services& services_;
    std::vector<Write> open_;
};

} // namespace heitml
