// Compiled pages, kept for as long as their files and the options that shaped them stay the same.
#pragma once

#include "compiler/compiled_program.hpp"
#include "engine/loader.hpp"
#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace heitml {

class PageCache {
public:
    /// Good until the next call.
    CompiledProgram& get(const Request& request, const Config& config, const BuiltinLookup& builtins, Budget& budget);
    void clear();

private:
    struct Entry {
        std::unique_ptr<CompiledProgram> program;
        std::string settings;
        std::vector<Dependency> dependencies;
        std::vector<std::string> plainPaths;
        std::size_t size = 0;
        bool isReusable = false;

        [[nodiscard]] bool isCurrent() const;
    };

    std::map<std::string, Entry> entries_;
    std::size_t size_ = 0;
};

} // namespace heitml
