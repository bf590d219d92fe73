/* Split UTF-8 text into rows as Python's csv does with skipinitialspace, and read plain numbers.
 *
 * A plain row has something in it, but nothing beyond the header's width, and no cell that has
 * several lines, is quoted in part, or may be a formula. Any other is odd: only its end is found.
 * Cells are stored without their quotes, each followed by a line feed. A row has width + 1 edges,
 * between which its cells lie.
 */
#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef unsigned char byte;

enum { LONGEST_NUMBER = 40, MOST_EXACT_DIGITS = 15, MOST_EXACT_POWER = 22 };

static int is_digit(byte c) { return c >= '0' && c <= '9'; }

static int ends_a_line(byte c) { return c == '\n' || c == '\r'; }

/* The length of a number such as -12.5e-3 that starts here, or 0. The text ends in a line feed. */
static ptrdiff_t number_length(const byte *text, ptrdiff_t mark)
{
    const byte *at = text + (*text == '-' || *text == '+');
    if (!is_digit(*at)) return 0;
    while (is_digit(*at)) at++;
    if (*at == mark && is_digit(at[1]))
        for (at++; is_digit(*at);) at++;
    if (*at == 'e' || *at == 'E') {
        at += 1 + (at[1] == '-' || at[1] == '+');
        if (!is_digit(*at)) return 0;
        at += 1 + is_digit(at[1]); /* two digits can neither overflow nor underflow */
    }
    return at - text;
}

/* Whether the cell is one such number, but for spaces after it. */
static int is_number(const byte *cell, ptrdiff_t mark)
{
    ptrdiff_t length = number_length(cell, mark);
    if (!length || length > LONGEST_NUMBER) return 0;
    while (cell[length] == ' ' && length < LONGEST_NUMBER) length++;
    return cell[length] == '\n';
}

static int may_be_a_formula(const byte *cell)
{
    const byte *at = cell;
    /* Every kind of white space starts with one of these bytes. */
    while ((*at <= ' ' && *at != '\n') || *at == 0xC2 || (*at >= 0xE1 && *at <= 0xE3))
        at += *at <= ' ' ? 1 : *at == 0xC2 ? 2 : 3;
    if (*at == '=' || *at == '@') return 1;
    if ((*at != '-' && *at != '+') || at[1] == '\n') return 0;
    return !is_number(at, '.') && !is_number(at, ',');
}

/* Returns how many rows, up to `most`, end within `size` bytes. `text` has one byte more.
 * `cells` needs room for size + most * width bytes, and `ends` gets where each row ends.
 */
ptrdiff_t scan(const byte *text, ptrdiff_t size, ptrdiff_t delimiter, ptrdiff_t width,
               ptrdiff_t most, byte *cells, ptrdiff_t *edges, ptrdiff_t *ends, byte *is_odd)
{
    const byte *at = text, *end = text + size;
    byte *to = cells;
    ptrdiff_t row;
    for (row = 0; row < most; row++, edges += width + 1) {
        ptrdiff_t count = 0;
        int odd = 0, filled = 0;
        edges[0] = to - cells;
        do {
            byte *cell = to;
            while (at < end && *at == ' ') at++;
            if (at < end && *at == '"') {
                for (at++; at < end && (*at != '"' || (at + 1 < end && at[1] == '"')); at++) {
                    at += *at == '"';
                    odd |= ends_a_line(*at) || !*at;
                    *to++ = *at;
                }
                if (end - at < 2) return row;
                at++;
                odd |= *at != delimiter && !ends_a_line(*at);
            }
            for (; at < end && *at != delimiter && !ends_a_line(*at); at++) {
                odd |= !*at;
                *to++ = *at;
            }
            if (at == end) return row;
            *to++ = '\n';
            filled |= *cell > ' ' && *cell < 0x7F;
            if (!is_digit(*cell)) odd |= may_be_a_formula(cell);
            if (count < width) edges[++count] = to - cells;
            else odd |= *cell != '\n', to = cell;
        } while (*at++ == delimiter);
        at += at[-1] == '\r' && *at == '\n';
        ends[row] = at - text;
        is_odd[row] = odd || !filled;
        if (is_odd[row]) to = cells + edges[0], count = 0;
        while (count < width) {
            if (!is_odd[row]) *to++ = '\n';
            edges[++count] = to - cells;
        }
        if (at > end) return row + 1;
    }
    return row;
}

/* The nearest double to a cell that is a number. */
static double value_of(const byte *at, ptrdiff_t mark)
{
    static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    char digits[LONGEST_NUMBER + 16];
    int negative = *at == '-', count = 0, power = 0, in_fraction = 0;
    uint64_t whole = 0;
    double value;
    for (at += negative || *at == '+'; is_digit(*at) || *at == mark; at++) {
        if (*at == mark) {
            in_fraction = 1;
        } else {
            whole = 10 * whole + (*at - '0');
            digits[count++] = (char)*at;
            power -= in_fraction;
        }
    }
    if (*at == 'e' || *at == 'E') power += atoi((const char *)at + 1);
#if FLT_EVAL_METHOD == 0 && !defined __FAST_MATH__
    if (count <= MOST_EXACT_DIGITS && abs(power) <= MOST_EXACT_POWER) {
        /* Both operands are exact, so the result is rounded once. */
        value = power < 0 ? (double)whole / tens[-power] : (double)whole * tens[power];
        return negative ? -value : value;
    }
#endif
    sprintf(digits + count, "e%d", power); /* with no decimal mark, the locale has no say */
    value = strtod(digits, NULL);
    return negative ? -value : value;
}

/* A column's plain numbers, which are whole if the mark is -1. Returns how many other cells there
 * are; those get NaN.
 */
ptrdiff_t read_numbers(const byte *cells, const ptrdiff_t *edges, ptrdiff_t rows, ptrdiff_t width,
                       ptrdiff_t place, ptrdiff_t mark, double *values)
{
    ptrdiff_t others = 0;
    for (edges += place; rows--; edges += width + 1) {
        const byte *cell = cells + edges[0];
        int is_plain = edges[1] > edges[0] && is_number(cell, mark);
        *values++ = is_plain ? value_of(cell, mark) : NAN;
        others += !is_plain;
    }
    return others;
}

/* A column's cells, a line each, with an empty one for an odd row. Returns the length. */
ptrdiff_t read_column(const byte *cells, const ptrdiff_t *edges, ptrdiff_t rows, ptrdiff_t width,
                      ptrdiff_t place, byte *text)
{
    byte *to = text;
    for (edges += place; rows--; edges += width + 1) {
        const byte *at = cells + edges[0], *end = cells + edges[1];
        if (at == end) *to++ = '\n';
        while (at < end) *to++ = *at++;
    }
    return to - text;
}
