#include "builtins/response_head.hpp"

namespace heitml {

void finishHeaders(const Request& /*request*/, Response& response) {
    response.headers.emplace_back("Content-Type", "text/html; charset=utf-8");
    response.headers.emplace_back("Content-Length", std::to_string(response.body.view().size()));
}

} // namespace heitml
