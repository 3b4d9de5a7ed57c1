// What an embedding program hands to its pages: data, and functions. Values cross as copies, so that none outlives the
// request's heap.
#pragma once

#include "heitml/engine.hpp"
#include "runtime/builtin.hpp"

#include <cstddef>
#include <string>

namespace heitml {

Value objectFrom(Heap& heap, const DataObject& fields);

class EmbeddedFunction final : public Builtin {
public:
    /// Throws std::invalid_argument.
    EmbeddedFunction(std::string functionName, std::string parameterList, Engine::Callback callback);
    EmbeddedFunction(const EmbeddedFunction&) = delete;
    EmbeddedFunction& operator=(const EmbeddedFunction&) = delete;

private:
    static Value invoke(Call& call);

    std::string name_;
    std::string parameters_;
    std::size_t parameterCount_;
    Engine::Callback callback_;
};

} // namespace heitml
