#include "builtins/request_time.hpp"

#include <chrono>
#include <ctime>

namespace heitml {
namespace {

std::tm localStart(const Host& host) {
    const std::time_t seconds = std::chrono::system_clock::to_time_t(host.startTime);
    std::tm time{};
    localtime_r(&seconds, &time);
    return time;
}

} // namespace

std::int32_t requestDate(const Host& host) {
    const std::tm time = localStart(host);
    return (time.tm_year + 1900) * 10000 + (time.tm_mon + 1) * 100 + time.tm_mday;
}

std::int32_t requestTime(const Host& host) {
    const std::tm time = localStart(host);
    const auto milliseconds = host.startTime.time_since_epoch() / std::chrono::milliseconds(1) % 1000;
    return (time.tm_hour * 10000 + time.tm_min * 100 + time.tm_sec) * 1000 + static_cast<std::int32_t>(milliseconds);
}

} // namespace heitml
