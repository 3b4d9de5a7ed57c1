// The way into the parser.
#pragma once

#include "support/rules.hpp"
#include "syntax/source.hpp"
#include "syntax/tree.hpp"

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>

namespace heitml {

class ExtentObserver;
class ParseListener;

struct ParseOptions {
    /// Null forbids includes.
    SourceLoader* loader = nullptr;
    /// Settles whether `f (x)` is a call.
    std::function<bool(std::string_view name)> isBuiltinFunction;
    bool wantsWarnings = false;
    /// The page's.
    Rules rules{};
    /// Those of the program that embeds the engine.
    std::function<bool(std::string_view name)> isEmbeddedFunction{};
    /// Both count only with `wantsWarnings`.
    bool listsChanges = false;
    bool usesSqlite = false;
    /// Takes the errors, after which the parser goes on. Only a limit still throws.
    ParseListener* listener = nullptr;
    /// It hears nothing of the library.
    ExtentObserver* extents = nullptr;
};

/// Fills the tree from the file and all that it includes, or throws a located Failure.
void parse(SyntaxTree& tree, std::unique_ptr<SourceFile> file, const ParseOptions& options);
enum class Extent : std::uint8_t { Parameters, Whole };
/// Parses a deferred definition, in the life of a NodeLoan.
void parseDeferred(SyntaxTree& tree, Definition& definition, Extent extent, const ParseOptions& options);
/// Gives a class its methods, superclasses and constructor, unless it has them. This adds definitions to its tree.
void readClass(const Definition& definition, const ParseOptions& options);

} // namespace heitml
