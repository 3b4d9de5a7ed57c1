// All that the machine needs from the world outside: it knows no parser, session store or database.
#pragma once

#include "runtime/bytecode.hpp"
#include "runtime/value.hpp"

#include <cstddef>
#include <memory>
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
};

} // namespace heitml
