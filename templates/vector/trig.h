/* sin and cos. */
#pragma once
#include "vector/exp_log.h"

/* Returns a - k pi/2, to full relative accuracy even beside a multiple of pi/2, for
 * a <= TRIG_REACH. The parts of pi/2 are cut so that only the last two steps round. */
#if HAS_FMA
#define TRIG_REACH 0x1p36
INLINE vec trig_reduce(vec a, vec k)
{
    a = mad(k, -1.5707963267948966, a);
    a = mad(k, -6.123233995736765e-17, a);
    return mad(k, -1.082856673921914e-32, a);
}
#else
#define TRIG_REACH 0x1p23
INLINE vec trig_reduce(vec a, vec k)
{
    a = mad(k, -1.570796325802803, a);
    a = mad(k, -9.920935184482005e-10, a);
    a = mad(k, -6.12323399409214e-17, a);
    return mad(k, -1.6446256936324258e-26, a);
}
#endif

/* Right where |x| <= TRIG_REACH, and for NaN. */
INLINE void sincos_within_reach(vec x, vec *s, vec *c)
{
    vec a = vabs(x), rounded = mad(a, 0.6366197723675814, 0x1.8p52);
    vec r = trig_reduce(a, rounded - 0x1.8p52);
    vec z = r * r, z2 = z * z;

    vec s0 = mad(z, 0.008333333333321973, -0.1666666666666663);
    vec s2 = mad(z, 2.7557313606915393e-06, -0.0001984126982952049);
    vec s4 = mad(z, 1.5896187024336542e-10, -2.505074641727861e-08);
    ubits sine = ubits_of(mad(r * z, mad(z2, mad(z2, s4, s2), s0), r));

    vec c0 = mad(z, -0.0013888888888873457, 0.041666666666666595);
    vec c2 = mad(z, -2.7557314256919247e-07, 2.4801587289115185e-05);
    vec c4 = mad(z, -1.1359080451679331e-11, 2.087571142084046e-09);
    ubits cosine = ubits_of(1.0 + mad(z2, mad(z2, mad(z2, c4, c2), c0), -0.5 * z));

    /* The lowest two bits count quarter turns: an odd count swaps the two functions. */
    ubits turns = ubits_of(rounded), swap = (sine ^ cosine) & (0 - (turns & 1));
    *s = from_ubits(sine ^ swap ^ (((turns << 62) ^ ubits_of(x)) & SIGN_BIT));
    *c = from_ubits(cosine ^ swap ^ (((turns + 1) << 62) & SIGN_BIT));
}

INLINE mask beyond_trig_reach(vec x) { return WHERE(vabs(x) > TRIG_REACH); }

INLINE void vsincos(vec x, vec *s, vec *c)
{
    sincos_within_reach(x, s, c);
    mask rare = beyond_trig_reach(x);
    if (RARELY(any(rare))) {
        *s = libm_where(rare, sin, x, *s);
        *c = libm_where(rare, cos, x, *c);
    }
}

INLINE vec vsin(vec x)
{
    vec s, c;
    sincos_within_reach(x, &s, &c);
    mask rare = beyond_trig_reach(x);
    if (RARELY(any(rare))) s = libm_where(rare, sin, x, s);
    return s;
}

INLINE vec vcos(vec x)
{
    vec s, c;
    sincos_within_reach(x, &s, &c);
    mask rare = beyond_trig_reach(x);
    if (RARELY(any(rare))) c = libm_where(rare, cos, x, c);
    return c;
}
