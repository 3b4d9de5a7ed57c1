// The syntax tree. One small node type serves every construct, because a CGI request pays for each page of memory that
// the tree touches. The list of kinds says what each one's children are; `?` marks one that may be null.
#pragma once

#include "support/position.hpp"

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

namespace heitml {

struct Definition;
struct Scope;

enum class NodeKind : std::uint8_t {
    // Expressions
    Integer,         // `integer`
    Real,            // `real`
    String,          // `text`
    Attribute,       // `text` is `name="value"` as written in an HTML-style call; the decoded String
    True,            //
    False,           //
    Null,            //
    EmptyTuple,      //
    Array,           // values
    Record,          // a Keyword for each field
    This,            //
    Parent,          //
    Creator,         //
    Global,          // `text` is ff, se, page or gl
    Variable,        // `slot`
    ServerVariable,  // `text`
    Field,           // object; `text` is the name
    Index,           // object, key
    Negate,          // operand
    Not,             // operand
    Arithmetic,      // left, right; `operation`
    Comparison,      // left, right; `operation`
    And,             // left, right
    Or,              // left, right
    Conditional,     // condition, value, value
    Comma,           // left, right
    Assign,          // place, value; an `operation` for `+=` and its kin
    Call,            // arguments; `text` is the name. A name in angle brackets is the engine's function for that tag.
                     // `a ?? b` is a call of `??`, and `list[] = x` one of `<append>`.
    MethodCall,      // object, arguments; `text` is the name
    ComputedCall,    // object, name, arguments
    SuperCall,       // arguments; `text` is the name
    Keyword,         // value; `text` is the parameter's name. Only among arguments and in a Record.
    Collect,         // a Call that starts a collector, Block. Gives the collector's result.
                     // Statements. An expression is one too.
    Block,           // statements
    Text,            // `text`
    Print,           // value, format?
    PrintQuoted,     // value
    RunSource,       // value
    RunInclude,      // file name
    CallWithContent, // call, Block; `overrides` or null
    DefBody,         //
    If,              // condition, Block, condition, Block, ..., then the else Block if there is one
    While,           // condition, Block
    For,             // Variable, from, to, step?, Block, separator?
    ForIn,           // Variable, object, name Variable?, index Variable?, Block, separator?
    Break,           //
    Continue,        //
    Return,          // value?
    Try,             // Block, Variable?, Block
    Query,           // place, Collect, then a Block? for each QuerySection
    Startup,         // runs `definition`
    LibraryHook,     // calls the library's method `text`, if it is included
};

enum class QuerySection : std::uint8_t { Top, Head, Row, Column, RowEnd, Foot, Empty, Count };

enum class Operator : std::uint8_t {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    None,
};

struct Node {
    NodeKind kind;
    Operator operation = Operator::None;
    /// Evaluating it may change a local variable, so operands to its left have to be copied first.
    bool mayAssign = false;
    /// A condition that a `>` ended, which the author may have meant as an operator.
    bool endsAtGreater = false;
    /// How deep the compiler has to recurse for it.
    std::uint32_t height = 1;
    Position position = 0;
    std::uint32_t childCount = 0;
    Node* const* firstChild = nullptr;
    std::string_view text{};
    union {
        const Scope* overrides = nullptr;
        const Definition* definition;
        std::int64_t integer;
        double real;
        std::uint32_t slot;
    };

    [[nodiscard]] std::span<Node* const> children() const { return {firstChild, childCount}; }
    [[nodiscard]] const Node& operator[](std::size_t index) const { return *firstChild[index]; }
    [[nodiscard]] const Node* optional(std::size_t index) const { return firstChild[index]; }
    [[nodiscard]] bool isPlace() const {
        return kind == NodeKind::Variable || kind == NodeKind::Field || kind == NodeKind::Index;
    }
    [[nodiscard]] bool isSmallInteger() const {
        return kind == NodeKind::Integer && std::in_range<std::int32_t>(integer);
    }
    [[nodiscard]] bool isCall() const { return kind >= NodeKind::Call && kind <= NodeKind::SuperCall; }
};

} // namespace heitml
