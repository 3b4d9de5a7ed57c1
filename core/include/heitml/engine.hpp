#pragma once

#include "heitml/config.hpp"
#include "heitml/data.hpp"
#include "heitml/error.hpp"
#include "heitml/request.hpp"
#include "heitml/response.hpp"

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace heitml {

/// Renders pages. It keeps compiled pages, regular expressions and database connections between requests, but no
/// values. Engines share no state; use one for each thread. A callback must not use the engine that called it.
class Engine {
public:
    /// Gets one argument for each parameter. An exception that it throws is an error in the page.
    using Callback = std::function<Data(const std::vector<Data>& arguments)>;

    Engine();
    Engine(Engine&& other) noexcept;
    Engine& operator=(Engine&& other) noexcept;
    ~Engine();

    /// Gives pages a function, or replaces one. `parameters` is a list such as "text, width?", where `?` marks one that
    /// is null when left out. Throws std::invalid_argument for a name or list that no page could use.
    void define(std::string name, std::string parameters, Callback callback);

    /// A failing page does not throw: see Response::error.
    Response render(Request request, const Config& config = {});

    /// Compiles the page without running it, and gives its errors and warnings. Adds the paths of the files that it
    /// includes to `included`.
    std::vector<Error> check(const Request& request, const Config& config = {},
                             std::vector<std::string>* included = nullptr);
    /// As `check` in that edition, 2 or 3, and adds a warning for each place where the configured edition gives other
    /// output. If that is no earlier one, the edition before counts.
    std::vector<Error> checkForEdition(int edition, const Request& request, const Config& config = {},
                                       std::vector<std::string>* included = nullptr);
    /// The same for edition 2.
    std::vector<Error> checkForEdition2(const Request& request, const Config& config = {},
                                        std::vector<std::string>* included = nullptr);

    /// Closes the database connections that it keeps, as the destructor would. A later page opens them again.
    void closeConnections();

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace heitml
