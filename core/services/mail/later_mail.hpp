// <mail later=true>: the finished message waits as a job's data, so that all but its delivery is checked at once.
#pragma once

#include "services/mail/delivery.hpp"

namespace heitml {

/// `summary` is what a trace shows of it, and is undefined unless the request is traced.
void enqueueMail(Services& services, const Envelope& envelope, std::string_view message, const Value& summary);
/// Does that job.
void deliverEnqueuedMail(Services& services, const Object& data);

} // namespace heitml
