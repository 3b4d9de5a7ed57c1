#pragma once

#include "heitml/config.hpp"
#include "heitml/error.hpp"
#include "heitml/request.hpp"
#include "heitml/response.hpp"

#include <memory>
#include <vector>

namespace heitml {

/// Renders pages. It keeps compiled pages and database connections between requests, and nothing else.
/// Engines share no state; use one for each thread.
class Engine {
public:
    Engine();
    Engine(Engine&& other) noexcept;
    Engine& operator=(Engine&& other) noexcept;
    ~Engine();

    /// A failing page does not throw: see Response::error.
    Response render(Request request, const Config& config = {});

    /// Compiles the page without running it, and gives its errors and warnings.
    std::vector<Error> check(const Request& request, const Config& config = {});

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace heitml
