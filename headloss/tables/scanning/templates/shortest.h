/* The shortest decimal that reads back as a given double, and of those the nearest.
 *
 * The method is Giulietti's Schubfach. Scaled by a suitable power of ten, the interval that rounds
 * to the double holds at least one whole number and at most one multiple of ten.
 */
#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "digits are laid out for a little-endian processor"
#endif

typedef unsigned char byte;
__extension__ typedef unsigned __int128 Wide;

enum { BATCH = 32 };

typedef struct {
    byte text[47], length; /* at most 24, but more is written to */
} Spelt;

/* LEAST_POWER, and POWERS: the leading 128 bits of each power of ten from there, rounded up. */
#include "powers.h"

/* The top of the product, made odd if anything was cut off, so that comparisons stay exact. */
static inline uint64_t scaled(const uint64_t *power, uint64_t factor)
{
    Wide product = (Wide)power[0] * factor + ((Wide)power[1] * factor >> 64);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

/* The digits of a positive finite double, perhaps with zeros after them, and their power of ten. */
static inline uint64_t shortest(uint64_t bits, int *ten)
{
    uint64_t fraction = bits & ((UINT64_C(1) << 52) - 1);
    int biased = (int)(bits >> 52), two = (biased ? biased : 1) - 1075;
    uint64_t quarters = 4 * (fraction | (uint64_t)(biased > 0) << 52), is_open = bits & 1;
    int is_lopsided = !fraction && biased > 1; /* the double below is half as far away */
    /* The floor of log10 of the interval's width, and then of log2 of that power's inverse. */
    int k = (two * 1262611 - is_lopsided * 524031) >> 22;
    int shift = two + (-k * 1741647 >> 19) + 1;
    const uint64_t *power = POWERS[-k - LEAST_POWER];
    uint64_t low = scaled(power, (quarters - 2 + is_lopsided) << shift) + is_open;
    uint64_t value = scaled(power, quarters << shift);
    uint64_t high = scaled(power, (quarters + 2) << shift) - is_open;

    /* Which way each test goes is a toss-up, so none is a branch. */
    uint64_t ones = value / 4, tens = ones / 10 * 10;
    uint64_t one_below = low <= 4 * ones, one_above = 4 * (ones + 1) <= high;
    uint64_t ten_below = low <= 4 * tens, ten_above = 4 * (tens + 10) <= high;
    uint64_t is_nearer_above = value + (ones & 1) > 4 * ones + 2;
    uint64_t take_tens = -(ten_below | ten_above);
    ones += one_above & (is_nearer_above | !one_below);
    *ten = k;
    return ((tens + 10 * ten_above) & take_tens) | (ones & ~take_tens);
}

/* The eight digits of a number below 1e8, one to a byte, with the first in the lowest. */
static inline uint64_t spread(uint32_t number)
{
    uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t hundreds = (fours * 5243 >> 19) & UINT64_C(0x0000007F0000007F);
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (twos * 103 >> 10) & UINT64_C(0x000F000F000F000F);
    return tens | (twos - 10 * tens) << 8;
}

/* Seventeen digits, of which all after `count` are zeros, and the first one's power of ten. */
typedef struct {
    byte digits[40];
    int count, power;
} Decimal;

/* As orjson lays it out: 120.0, 0.00001, 1.5e-6 and 1e16, or `with_plus` 1e+16. */
static inline byte *put_decimal(byte *to, const Decimal *decimal, byte mark, int with_plus)
{
    const byte *digits = decimal->digits;
    int count = decimal->count, power = decimal->power;
    if (power >= 0 && power < 16) {
        memcpy(to, digits, 16);
        to[power + 1] = mark;
        memcpy(to + power + 2, digits + power + 1, 16);
        return to + 1 + (count > power + 2 ? count : power + 2);
    }
    if (power < 0 && power >= -5) {
        memset(to, '0', 8);
        to[1] = mark;
        memcpy(to + 1 - power, digits, 17);
        return to + 1 - power + count;
    }
    to[0] = digits[0];
    to[1] = mark;
    memcpy(to + 2, digits + 1, 16);
    to += count + (count > 1);
    *to++ = 'e';
    if (power < 0 || with_plus) *to++ = power < 0 ? '-' : '+';
    if (power < 0) power = -power;
    if (power > 99) *to++ = (byte)('0' + power / 100);
    if (power > 9) *to++ = (byte)('0' + power / 10 % 10);
    *to++ = (byte)('0' + power % 10);
    return to;
}

/* Up to BATCH doubles; one that is not finite has no text. Each step is a long chain of operations,
 * so it has a loop of its own, in which the processor works on several numbers at once.
 */
static void spell(const double *values, int count, byte mark, int with_plus, Spelt *spelt)
{
    const uint64_t e8 = 100000000, e16 = e8 * e8, zeros = UINT64_C(0x3030303030303030);
    const uint64_t sign = UINT64_C(1) << 63, infinite = UINT64_C(0x7FF) << 52;
    uint64_t bits[BATCH], wholes[BATCH];
    Decimal decimals[BATCH];
    memcpy(bits, values, (size_t)count * sizeof *bits);
    for (int i = 0; i < count; i++) {
        uint64_t size = bits[i] & ~sign;
        decimals[i].power = -15;
        wholes[i] = size && size < infinite ? shortest(size, &decimals[i].power) : 0;
    }
    for (int i = 0; i < count; i++) {
        Decimal *decimal = decimals + i;
        uint64_t whole = wholes[i], upper, middle, last, is_short;
        for (; whole && whole < e16 / 10; whole *= 10) decimal->power--; /* if it is subnormal */
        is_short = whole < e16;
        whole += 9 * whole & -is_short;
        decimal->power += 16 - (int)is_short;
        upper = whole / e8;
        middle = spread((uint32_t)upper % (uint32_t)e8);
        last = spread((uint32_t)(whole - upper * e8));
        decimal->count = last ? 17 - __builtin_clzll(last) / 8
                       : middle ? 9 - __builtin_clzll(middle) / 8 : 1;
        middle |= zeros;
        last |= zeros;
        decimal->digits[0] = (byte)('0' + (uint32_t)upper / (uint32_t)e8);
        memcpy(decimal->digits + 1, &middle, 8);
        memcpy(decimal->digits + 9, &last, 8);
    }
    for (int i = 0; i < count; i++) {
        byte *text = spelt[i].text, *end;
        *text = '-';
        end = put_decimal(text + (bits[i] >> 63), decimals + i, mark, with_plus);
        spelt[i].length = (bits[i] & ~sign) < infinite ? (byte)(end - text) : 0;
    }
}
