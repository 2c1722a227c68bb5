/* sinh, cosh and tanh. */
#pragma once
#include "vector/exp_log.h"

/* Up to here both 2^k and 2^-k are normal numbers. */
#define HYPERBOLIC_REACH 700.0

INLINE vec with_sign_of(vec x, vec size)
{
    return from_ubits(ubits_of(size) | (ubits_of(x) & SIGN_BIT));
}

/* The addition theorems for |x| = k ln 2 + r: no division, and no cancellation near 0. */
INLINE void sinh_cosh_within_reach(vec x, vec *s, vec *c)
{
    vec rounded, r = exp_reduce(vabs(x), &rounded), z = r * r, z2 = z * z;

    vec s0 = mad(z, 0.008333333333321454, 0.16666666666666677);
    vec s2 = mad(z, 2.7557243862206223e-06, 0.00019841269886514747);
    vec sinh_r = mad(r * z, mad(z2, mad(z2, 2.5109145912290043e-08, s2), s0), r);

    vec c0 = mad(z, 0.041666666666666685, 0.5);
    vec c2 = mad(z, 2.480158734906063e-05, 0.001388888888887332);
    vec c4 = mad(z, 2.0921702411082442e-09, 2.755725199222665e-07);
    vec cosh_r_less_1 = z * mad(z2, mad(z2, c4, c2), c0);

    vec up = power_of_two(rounded - 1.0), down = power_of_two((2 * EXP_ROUNDER - rounded) - 1.0);
    vec sinh_k = up - down, cosh_k = up + down;
    *s = with_sign_of(x, sinh_k + mad(cosh_k, sinh_r, sinh_k * cosh_r_less_1));
    *c = cosh_k + mad(sinh_k, sinh_r, cosh_k * cosh_r_less_1);
}

INLINE vec vsinh(vec x)
{
    vec s, c;
    sinh_cosh_within_reach(x, &s, &c);
    mask rare = WHERE(vabs(x) > HYPERBOLIC_REACH);
    if (RARELY(any(rare))) s = libm_where(rare, sinh, x, s);
    return s;
}

INLINE vec vcosh(vec x)
{
    vec s, c;
    sinh_cosh_within_reach(x, &s, &c);
    mask rare = WHERE(vabs(x) > HYPERBOLIC_REACH);
    if (RARELY(any(rare))) c = libm_where(rare, cosh, x, c);
    return c;
}

INLINE vec vtanh(vec x)
{
    /* From 20 on the result rounds to 1. */
    vec a = vmin(splat(20.0), vabs(x));
    vec rounded, r = exp_reduce(a + a, &rounded), scale = power_of_two(rounded);
    vec grown = mad(scale, expm1_reduced(r), scale - 1.0);
    return with_sign_of(x, grown / (grown + 2.0));
}
