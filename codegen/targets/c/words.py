"""C's own names."""

from ..printer import same_words

LIBM = same_words(
    "sqrt exp log10 erf floor pow sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
)
LIBM |= same_words("expm1 log1p")
LIBM |= {"ln": "log", "abs": "fabs", "min": "fmin", "max": "fmax"}
# Keywords of C and C++, and macros of the headers that a user's program may well include.
_WORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
    char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
    constinit continue decltype default delete do double dynamic_cast else enum explicit export
    extern false float for friend goto if inline int long mutable namespace new noexcept not not_eq
    nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
    return short signed sizeof static static_assert static_cast struct switch template this
    thread_local throw true try typedef typeid typename typeof union unsigned using virtual void
    volatile wchar_t while xor xor_eq I NAN INFINITY NULL EOF HUGE HUGE_VAL DOMAIN SING OVERFLOW
    UNDERFLOW EDOM ERANGE FILE BUFSIZ RAND_MAX errno linux unix i386 complex imaginary stdin stdout
    stderr size_t ptrdiff_t main floor isfinite isnan memcpy math_errhandling
"""
_LIBRARY = """
    abort abs cbrt ceil clock div drem exit fma free gamma hypot index j0 j1 jn lgamma log2 nan pipe
    rand random read remainder remove round signal system time trunc write y0 y1 yn
"""
RESERVED = frozenset({*_WORDS.split(), *LIBM.values(), "status", "result", "hl"})
RESERVED_FOR_FUNCTIONS = frozenset(_LIBRARY.split())
RESERVED_PREFIXES = ("hl_", "HL_", "M_", "FP_", "DBL_", "FLT_", "HEADLOSS_")
