/* Lambert's W on its real branches, 0 and -1. */
#pragma once
#include "special/common.h"

/* 1 + W, as a series in p = sqrt(2 (e x + 1)), which is negative on the branch -1 (4.13.6). */
INLINE vec lambert_near_branch_point(vec p)
{
    static const double series[] = {
        1.0, -0.3333333333333333, 0.1527777777777778, -0.07962962962962963, 0.044502314814814814,
        -0.02598471487360376, 0.01563563253233392, -0.009616892024299432, 0.006014543252956118,
        -0.0038112980348919993, 0.0024408779911439826, -0.0015769303446867841,
        0.0010262633205076071,
    };
    vec sum = splat(0.0);
    for (int k = 12; k >= 0; k--) sum = mad(sum, p, series[k]);
    return sum * p;
}

OUTLINE vec vlambert(vec branch, vec x)
{
    const mask is_lower = WHERE(branch < 0.0), is_real = WHERE(x >= -0.36787944117144233);
    /* 1 / e is in two parts. The double nearest the branch point lies beyond it, and counts as it. */
    const vec gap = vmax(splat(0.0), (x + 0.36787944117144233) - 1.2428753672788363e-17);
    const vec size = vsqrt(2.0 * 2.718281828459045 * gap);
    const vec near = lambert_near_branch_point(pick(is_lower, -size, size)) - 1.0;

    /* Guesses within 20%, and two steps of order 4 (Fritsch, Shafer and Crowley 1973). */
    const vec outer = vlog(pick(is_lower, vabs(x), 1.0 + vmax(splat(-0.5), x)));
    const vec inner = vlog(pick(is_lower, vabs(outer), 1.0 + outer));
    vec w = pick(is_lower, outer - inner + inner / outer, outer * (1.0 - inner / (2.0 + outer)));
    w = pick(WHERE(size < 0.9), near, pick(~is_lower & WHERE(vabs(x) < 0.01), nmad(x, x, x), w));
    for (int round = 0; round < 2; round++) {
        /* On the lower branch x / w could underflow. */
        const vec logarithm = vlog(vabs(pick(is_lower, w, x / w)));
        const vec z = pick(is_lower, outer - logarithm, logarithm) - w, sum = 1.0 + w;
        const vec q = 2.0 * sum * mad(2.0 / 3.0, z, sum);
        w = mad(w, z * (q - z) / (sum * (q - 2.0 * z)), w);
    }
    w = pick(WHERE(size < 0.08), near, pick(WHERE(x > DBL_MAX), x, w));
    w = pick(WHERE(x == 0.0), pick(is_lower, splat(-(double)INFINITY), x), w);
    return only_where(is_real & ~(is_lower & WHERE(x > 0.0)), w);
}
