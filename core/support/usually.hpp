#pragma once

/// Each part of a fast path's condition needs its own hint, or the compiler lays the slow path straight.
#define HEITML_USUALLY(condition) (__builtin_expect(static_cast<long>(condition), 1) != 0)
