/* A `vec` holds one number for each of LANES orbits, and a `mask` one truth value for each.
 *
 * Multiply-adds are fused only where the code says `mad`, never at the compiler's whim
 * (build with -ffp-contract=off), so an orbit gets the same bits in every lane. */
#pragma once
#include "vector/real.h"
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifndef LANES
#if !defined(__GNUC__)
#define LANES 1
#elif defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX__)
#define LANES 4
#else
#define LANES 2
#endif
#endif

#ifdef __GNUC__
#define INLINE static inline __attribute__((always_inline, unused))
#define OUTLINE static __attribute__((noinline, unused))
#else
#define INLINE static inline
#define OUTLINE static
#endif

#if defined(__clang__)
#define UNROLLED _Pragma("unroll")
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__) && __GNUC__ >= 8
#define UNROLLED _Pragma("GCC unroll 64")
#define INDEPENDENT _Pragma("GCC ivdep")
#else
#define UNROLLED
#define INDEPENDENT
#endif

#if defined(__FMA__) || defined(__FP_FAST_FMA) || defined(__ARM_FEATURE_FMA)
#define HAS_FMA 1
#else
#define HAS_FMA 0
#endif

#if LANES == 1
typedef real vec;
typedef int64_t mask;
#define LANE(v, l) (*((void)(l), &(v)))
#define splat(a) ((real)(a))
#define WHERE(comparison) (-(mask)(comparison))
INLINE mask bits_of(vec a) { mask m; memcpy(&m, &a, sizeof m); return m; }
INLINE vec from_bits(mask m) { vec a; memcpy(&a, &m, sizeof a); return a; }
INLINE vec pick(mask m, vec yes, vec no) { return m ? yes : no; }
INLINE vec vabs(vec a) { return fabs(a); }
#else
typedef real vec __attribute__((vector_size(8 * LANES)));
typedef int64_t mask __attribute__((vector_size(8 * LANES)));
#define LANE(v, l) ((v)[l])
/* Takes a number or a vec; subtracting zero changes neither. */
#define splat(a) ((a) - (vec){0})
#define WHERE(comparison) ((mask)(comparison))
INLINE mask bits_of(vec a) { return (mask)a; }
INLINE vec from_bits(mask m) { return (vec)m; }
#if LANES == 4 && defined(__AVX__)
INLINE vec pick(mask m, vec yes, vec no) { return __builtin_ia32_blendvpd256(no, yes, (vec)m); }
#else
INLINE vec pick(mask m, vec yes, vec no) { return (vec)((m & (mask)yes) | (~m & (mask)no)); }
#endif
INLINE vec vabs(vec a) { return (vec)((mask)a & INT64_MAX); }
#endif

#define EACH_LANE(l) for (int l = 0; l < LANES; l++)
#define NOWHERE WHERE(splat(0.0) > 1.0)
#define EVERYWHERE (~NOWHERE)

/* GCC's x86 builtins are used directly: <immintrin.h> alone takes longer to compile than a model. */
#if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__)
#if LANES == 8 && defined(__AVX512F__)
#define NATIVE_FMA(a, b, c) __builtin_ia32_vfmaddpd512_mask(a, b, c, -1, 4)
#define NATIVE_SQRT(a) __builtin_ia32_sqrtpd512_mask(a, a, -1, 4)
#define NATIVE(name, a, b) __builtin_ia32_##name##pd512_mask(a, b, b, -1, 4)
#elif LANES == 4 && defined(__FMA__)
#define NATIVE_FMA(a, b, c) __builtin_ia32_vfmaddpd256(a, b, c)
#define NATIVE_SQRT(a) __builtin_ia32_sqrtpd256(a)
#define NATIVE(name, a, b) __builtin_ia32_##name##pd256(a, b)
#elif LANES == 2 && defined(__FMA__)
#define NATIVE_FMA(a, b, c) __builtin_ia32_vfmaddpd(a, b, c)
#define NATIVE_SQRT(a) __builtin_ia32_sqrtpd(a)
#endif
#elif defined(__has_builtin) && LANES > 1
#if __has_builtin(__builtin_elementwise_fma) && __has_builtin(__builtin_elementwise_sqrt)
#define NATIVE_FMA(a, b, c) __builtin_elementwise_fma(a, b, c)
#define NATIVE_SQRT(a) __builtin_elementwise_sqrt(a)
#endif
#endif

INLINE vec multiply_add(vec a, vec b, vec c)
{
#if !HAS_FMA
    return a * b + c;
#elif defined(NATIVE_FMA)
    return NATIVE_FMA(a, b, c);
#else
    EACH_LANE(l) LANE(c, l) = fma(LANE(a, l), LANE(b, l), LANE(c, l));
    return c;
#endif
}
#define mad(a, b, c) multiply_add(splat(a), splat(b), splat(c))

/* c - a * b. GCC would otherwise spend an instruction on a negation that has several users. */
#if LANES == 8 && defined(NATIVE_FMA) && !defined(__clang__) && __GNUC__ >= 9
#define nmad(a, b, c) __builtin_ia32_vfnmaddpd512_mask(splat(a), splat(b), splat(c), -1, 4)
#elif LANES == 4 && defined(NATIVE_FMA) && !defined(__clang__) && __GNUC__ >= 9
#define nmad(a, b, c) __builtin_ia32_vfnmaddpd256(splat(a), splat(b), splat(c))
#else
#define nmad(a, b, c) mad(-(a), b, c)
#endif

INLINE vec vsqrt(vec a)
{
#ifdef NATIVE_SQRT
    return NATIVE_SQRT(a);
#else
    EACH_LANE(l) LANE(a, l) = sqrt(LANE(a, l));
    return a;
#endif
}

INLINE int any(mask m)
{
#if LANES == 8 && defined(__AVX512DQ__)
    typedef long long signed_lanes __attribute__((vector_size(64)));
    return __builtin_ia32_cvtq2mask512((signed_lanes)m) != 0;
#elif LANES == 4 && defined(__AVX__)
    return __builtin_ia32_movmskpd256((vec)m) != 0;
#else
    int64_t found = 0;
    EACH_LANE(l) found |= LANE(m, l);
    return found != 0;
#endif
}

/* Both give `b` if either is NaN, as x86's instructions do. */
#ifdef NATIVE
INLINE vec vmax(vec a, vec b) { return NATIVE(max, a, b); }
INLINE vec vmin(vec a, vec b) { return NATIVE(min, a, b); }
#else
INLINE vec vmax(vec a, vec b) { return pick(WHERE(a > b), a, b); }
INLINE vec vmin(vec a, vec b) { return pick(WHERE(a < b), a, b); }
#endif
INLINE mask is_finite(vec a) { return WHERE(vabs(a) <= REAL_MAX); }

INLINE vec vfloor(vec a)
{
#if LANES == 1
    return floor(a);
#elif LANES == 4 && defined(__AVX__)
    return __builtin_ia32_roundpd256(a, 9);
#else
    const vec rounded = from_bits(bits_of((vabs(a) + 0x1p52) - 0x1p52) | (bits_of(a) & INT64_MIN));
    return pick(WHERE(vabs(a) < 0x1p52), pick(WHERE(rounded > a), rounded - 1.0, rounded), a);
#endif
}
