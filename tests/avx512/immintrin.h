/* The few AVX-512 instructions that kernels use, a lane at a time. With it, the tests run the
 * eight-lane code on any processor. */
#include <math.h>

typedef double __m512d __attribute__((vector_size(64)));
typedef long long __m512i __attribute__((vector_size(64)));
typedef double __m256d __attribute__((vector_size(32)));
typedef double __m128d __attribute__((vector_size(16)));
typedef unsigned char __mmask8;
enum { _CMP_LT_OQ, _CMP_LE_OQ, _CMP_GT_OQ, _CMP_GE_OQ, _CMP_EQ_OQ, _CMP_NEQ_UQ };
enum { _MM_MANT_NORM_p75_1p5, _MM_MANT_SIGN_nan };

#define LANES(name, parameters, value) \
    static __attribute__((unused, noinline)) __m512d name parameters \
    { \
        __m512d result; \
        for (int i = 0; i < 8; i++) result[i] = (value); \
        return result; \
    }

static double mantissa_of(double x)
{
    int exponent;
    if (x < 0 || isnan(x)) return NAN;
    if (x == 0 || isinf(x)) return 1;
    x = frexp(x, &exponent);
    return x < 0.75 ? 2 * x : x;
}

/* The lane of the n-th bit that is set, or 8. */
static int nth_set(__mmask8 mask, int n)
{
    int lane = 0;
    while (lane < 8 && !(mask >> lane & 1 && n-- == 0)) lane++;
    return lane;
}

#define _mm256_castpd128_pd256(a) ((__m256d){(a)[0], (a)[1]})
#define _mm256_insertf128_pd(a, b, upper) ((__m256d){(a)[0], (a)[1], (b)[0], (b)[1]})
LANES(_mm512_castpd256_pd512, (__m256d a), a[i % 4])
LANES(_mm512_insertf64x4, (__m512d a, __m256d b, int half), i / 4 == half ? b[i % 4] : a[i])
LANES(_mm512_unpacklo_pd, (__m512d a, __m512d b), i % 2 ? b[i - 1] : a[i])
LANES(_mm512_unpackhi_pd, (__m512d a, __m512d b), i % 2 ? b[i] : a[i + 1])
LANES(_mm512_permutex2var_pd, (__m512d a, __m512i at, __m512d b), (at[i] & 8 ? b : a)[at[i] & 7])
LANES(
    _mm512_mask_compress_pd, (__m512d rest, __mmask8 mask, __m512d a),
    nth_set(mask, i) < 8 ? a[nth_set(mask, i)] : rest[i])
LANES(
    _mm512_mask_expand_pd, (__m512d rest, __mmask8 mask, __m512d a),
    mask >> i & 1 ? a[__builtin_popcount(mask % (1u << i))] : rest[i])
LANES(_mm512_min_pd, (__m512d a, __m512d b), a[i] < b[i] ? a[i] : b[i])
LANES(_mm512_max_pd, (__m512d a, __m512d b), a[i] > b[i] ? a[i] : b[i])
LANES(_mm512_floor_pd, (__m512d a), floor(a[i]))
LANES(_mm512_mask_blend_pd, (__mmask8 mask, __m512d a, __m512d b), mask >> i & 1 ? b[i] : a[i])
LANES(_mm512_sqrt_pd, (__m512d a), sqrt(a[i]))
LANES(_mm512_fmadd_pd, (__m512d a, __m512d b, __m512d c), fma(a[i], b[i], c[i]))
LANES(_mm512_rcp14_pd, (__m512d a), (1 + 0x1p-15) / a[i])
LANES(
    _mm512_scalef_pd, (__m512d a, __m512d b), isnan(b[i]) ? b[i] : ldexp(a[i], (int)floor(b[i])))
LANES(_mm512_getexp_pd, (__m512d a), logb(a[i]))
LANES(_mm512_getmant_pd, (__m512d a, int interval, int sign), mantissa_of(a[i]))

static __attribute__((unused, noinline)) __mmask8 _mm512_cmp_pd_mask(__m512d a, __m512d b, int code)
{
    __mmask8 mask = 0;
    for (int i = 0; i < 8; i++) {
        const int holds[] = {
            a[i] < b[i], a[i] <= b[i], a[i] > b[i], a[i] >= b[i], a[i] == b[i], a[i] != b[i]};
        mask |= holds[code] << i;
    }
    return mask;
}
