/* The few AVX-512 instructions that kernels use, a lane at a time. With it, the tests run the
 * eight-lane code on any processor. */
#include <math.h>

typedef double __m512d __attribute__((vector_size(64)));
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

LANES(_mm512_mask_blend_pd, (__mmask8 mask, __m512d a, __m512d b), mask >> i & 1 ? b[i] : a[i])
LANES(_mm512_sqrt_pd, (__m512d a), sqrt(a[i]))
LANES(_mm512_fmadd_pd, (__m512d a, __m512d b, __m512d c), fma(a[i], b[i], c[i]))
LANES(_mm512_rcp14_pd, (__m512d a), (1 + 0x1p-15) / a[i])
LANES(_mm512_scalef_pd, (__m512d a, __m512d b), isnan(b[i]) ? b[i] : ldexp(a[i], (int)b[i]))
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
