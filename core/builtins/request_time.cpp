#include "builtins/request_time.hpp"

#include "builtins/time/time_zone.hpp"

#include <chrono>
#include <ctime>

namespace heitml {
namespace {

std::tm localStart(Host& host) {
    return TimeZone::local(host).fieldsAt(std::chrono::system_clock::to_time_t(host.startTime));
}

} // namespace

std::int32_t requestDate(Host& host) {
    const std::tm time = localStart(host);
    return (time.tm_year + firstYearOfC) * 10000 + (time.tm_mon + 1) * 100 + time.tm_mday;
}

std::int32_t requestTime(Host& host) {
    const std::tm time = localStart(host);
    const auto milliseconds = host.startTime.time_since_epoch() / std::chrono::milliseconds(1) % 1000;
    return (time.tm_hour * 10000 + time.tm_min * 100 + time.tm_sec) * 1000 + static_cast<std::int32_t>(milliseconds);
}

} // namespace heitml
