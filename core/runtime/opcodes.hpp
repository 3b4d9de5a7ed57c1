// The instruction set. An instruction is sixteen bytes: an opcode, a flag, three register numbers a, b and c, and
// either a pointer or an integer `number` and a `jump`, which counts bytes from the next instruction. A method has at
// most 65,535 registers: register 0 is `this`, then come its variables, then temporaries.
//
// A variable is read where it is. One that was never assigned holds the undefined value, which no fast path accepts, so
// the check for an undeclared variable costs nothing. "Soft" instructions pass that value on instead of failing.
#pragma once

#include <cstdint>

// clang-format off
#define HEITML_OPCODES(X)                                                                                              \
    X(Move)                 /* a = b */                                                                                \
    X(MoveSoft)             /* a = b, which may be undefined */                                                        \
    X(LoadConstant)         /* a = constant */                                                                         \
    X(LoadInteger)          /* a = number */                                                                           \
    X(LoadGlobal)           /* a = the Global b */                                                                     \
    X(LoadThis)             /* a = this, or the page */                                                                \
    X(LoadParent)           /* a = parent */                                                                           \
    X(LoadCreator)          /* a = creator */                                                                          \
    X(NewObject)            /* a = an empty object with room for number fields; flag: it is written as {} */           \
    X(Append)               /* adds the field b to the new object a, with the name constant unless that is null */     \
    X(Clear)                /* the b registers from a become undefined */                                              \
                                                                                                                       \
    X(GetField)             /* a = b.field */                                                                          \
    X(GetFieldSoft)         /* the same, undefined if it is missing */                                                 \
    X(SetField)             /* a.field = b */                                                                          \
    X(GetIndex)             /* a = b[c] */                                                                             \
    X(GetIndexSoft)         /* the same, undefined if it is missing */                                                 \
    X(SetIndex)             /* a[c] = b */                                                                             \
    X(Length)               /* a = len(b) */                                                                           \
                                                                                                                       \
    X(Add)                  /* a = b + c; flag: text must not join a number; number: it is a `+=` */                   \
    X(Subtract)             /* these five follow the order of Arithmetic */                                            \
    X(Multiply)                                                                                                        \
    X(Divide)               /* flag: integers that leave a remainder give a real */                                    \
    X(Modulo)                                                                                                          \
    X(AddInteger)           /* a = b + number; the flags of this and of DivideInteger are as above */                  \
    X(SubtractInteger)                                                                                                 \
    X(MultiplyInteger)      /* flag: the source has the number on the left */                                          \
    X(DivideInteger)        /* number is positive */                                                                   \
    X(ModuloInteger)        /* number is positive */                                                                   \
    X(Negate)               /* a = -b */                                                                               \
                                                                                                                       \
    X(Jump)                                                                                                            \
    X(JumpIfTrue)           /* Each of these jumps when its test comes out as flag. Here b is the TruthUse. */         \
    X(JumpIfUndefined)      /* a */                                                                                    \
    X(JumpIfAbsent)         /* a is undefined or null */                                                               \
    X(JumpIfEmpty)          /* isempty(a) */                                                                           \
    X(JumpIfNull)           /* a == null */                                                                            \
    X(JumpIfEqual)          /* a == b; these five follow the order of Relation */                                      \
    X(JumpIfLess)                                                                                                      \
    X(JumpIfAtMost)                                                                                                    \
    X(JumpIfGreater)                                                                                                   \
    X(JumpIfAtLeast)                                                                                                   \
    X(JumpIfEqualInteger)   /* a == number */                                                                          \
    X(JumpIfLessInteger)                                                                                               \
    X(JumpIfAtMostInteger)                                                                                             \
    X(JumpIfGreaterInteger)                                                                                            \
    X(JumpIfAtLeastInteger)                                                                                            \
                                                                                                                       \
    X(ForStart)             /* a, a+1, a+2 are counter, end and step. Jumps if there is no round, else b = counter. */ \
    X(ForNext)              /* if there is another round: steps, b = counter, and jumps */                             \
    X(ForNextByOne)         /* the same, for a loop with no step */                                                    \
    X(ForJumpIfLast)                                                                                                   \
    X(ForInStart)           /* a, a+1 are object and index. Jumps, to the ForInNext. */                                \
    X(ForInNext)            /* if there is another field: steps, b = its value, and jumps */                           \
    X(ForInJumpIfLast)                                                                                                 \
    X(ForInName)            /* b = the name of the field */                                                            \
                                                                                                                       \
    X(Text)                 /* writes text */                                                                          \
    X(Print)                /* prints a, escaped for its place */                                                      \
    X(PrintFormatted)       /* prints a in format */                                                                   \
    X(PrintComputed)        /* prints a in the format that the string b gives; flag: classic escaping */               \
                                                                                                                       \
    X(Call)                 /* a = call; flag: there must be a result. Content, if any, starts two further on. */      \
    X(CallNative)                                                                                                      \
    X(CallConstructor)                                                                                                 \
    X(CallOnThis)           /* a function that is known, with this frame's `this` */                                   \
    X(CallMethod)           /* a method of b */                                                                        \
    X(CallComputed)         /* the method of b that c names */                                                         \
    X(CallUnit)             /* opens a block and runs the source b; with c, the file b */                              \
    X(Return)               /* a; flag: there are output parameters */                                                 \
    X(ReturnNothing)                                                                                                   \
    X(JumpIfIdGiven)        /* the call has an id argument, though perhaps one that does not exist yet */              \
    X(BindIdentity)         /* settles `this` from the id parameter a */                                               \
    X(StoreExtras)          /* adds the extra arguments b to the object a */                                           \
    X(RunContent)           /* defbody */                                                                              \
    X(EndContent)           /* goes back to the defbody */                                                             \
    X(LeaveContent)         /* abandons the environment whose content this is; flag: to return a value */              \
                                                                                                                       \
    X(BeginTry)             /* opens a block; on an error in it, a = the error, and jumps; flag: it is a trial */      \
    X(BeginQuery)           /* opens a block; a, a+1 = the rows and columns of the result a */                         \
    X(NextRows)             /* if the query has another batch of rows: a, a+1 = it and its index, and jumps */         \
    X(LastRows)             /* a = the query's last batch of rows, unless a is its only one */                         \
    X(SetColumn)            /* SrvFname = a, SrvField = b */                                                           \
    X(FinishCollecting)     /* closes the block that a built-in opened; a = its result */                              \
    X(LeaveBlock)           /* closes the innermost block */                                                           \
    X(Fail)                 /* with the message a and the suggestion b */                                              \
    X(Halt)                 /* ends the page */
// clang-format on

namespace heitml {

enum class Opcode : std::uint8_t {
#define HEITML_ENUMERATOR(name) name,
    HEITML_OPCODES(HEITML_ENUMERATOR)
#undef HEITML_ENUMERATOR
};

enum class Arithmetic : std::uint8_t { Add, Subtract, Multiply, Divide, Modulo };
enum class Relation : std::uint8_t { Equal, Less, AtMost, Greater, AtLeast };
enum class Global : std::uint8_t { Form, Session, Page, Shared };

/// Why a value has to be Boolean, for the message when it is not.
enum class TruthUse : std::uint8_t { Condition, ConditionBeforeGreater, And, Or, Not };

} // namespace heitml
