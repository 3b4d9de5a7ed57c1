// All that the machine and the built-ins need from the world outside: they know no parser, session store or database.
#pragma once

#include "runtime/bytecode.hpp"
#include "runtime/parts.hpp"
#include "runtime/value.hpp"

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace heitml {

class Host {
public:
    virtual ~Host() = default;

    /// The object `se`. Asked for once, when the page first uses it.
    virtual Value openSession() = 0;
    /// Compile a dynamic include, or a value in the heitml format, that `from` runs at that position.
    virtual std::shared_ptr<Program> compileInclude(std::string_view name, Program& from, Position position) = 0;
    virtual std::shared_ptr<Program> compileSource(std::string_view source, Program& from) = 0;
    /// The `try` block at that depth, from 1, has ended.
    virtual void leaveTry(std::size_t depth, bool hasFailed) = 0;
    /// Adds a line to the server's log, with the place in the page.
    virtual void warn(std::string message) = 0;

    /// The engine's part of that type, made with `Type()`. It outlives the request, so it must hold no Value.
    template <class Type>
    Type& kept() {
        return kept_.get<Type>();
    }
    /// The same, but it goes with the request.
    template <class Type>
    Type& state() {
        return state_.get<Type>();
    }

    const std::chrono::system_clock::time_point startTime = std::chrono::system_clock::now();
    /// The option `timezone`. Empty for the system's own.
    const std::string_view timeZone;

protected:
    Host(PartSet<Part>& keptParts, std::string_view zone) : timeZone(zone), kept_(keptParts) {}

private:
    PartSet<Part>& kept_;
    PartSet<Part> state_;
};

} // namespace heitml
