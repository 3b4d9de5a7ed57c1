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
class SourceObserver;

struct ParseOptions {
    /// Null forbids includes.
    SourceLoader* loader = nullptr;
    /// Settles whether `f (x)` is a call.
    std::function<bool(std::string_view name)> isBuiltinFunction;
    /// The page's.
    Rules rules{};
    /// Those of the program that embeds the engine.
    std::function<bool(std::string_view name)> isEmbeddedFunction{};
    /// Set while a page is checked.
    SourceObserver* observer = nullptr;
    /// Takes the errors, after which the parser goes on. Only a limit still throws.
    ParseListener* listener = nullptr;
    /// It hears nothing of the library.
    ExtentObserver* extents = nullptr;
    /// For released/released_names.cpp: the tree is only looked at, and nothing of it is remembered.
    bool isTrial = false;
};

/// Fills the tree from the file and all that it includes, or throws a located Failure.
void parse(SyntaxTree& tree, std::unique_ptr<SourceFile> file, const ParseOptions& options);
enum class Extent : std::uint8_t { Parameters, Whole };
/// Parses a deferred definition, in the life of a NodeLoan.
void parseDeferred(SyntaxTree& tree, Definition& definition, Extent extent, const ParseOptions& options);
/// Gives a class its methods, superclasses and constructor, unless it has them. This adds definitions to its tree.
void readClass(const Definition& definition, const ParseOptions& options);

} // namespace heitml
