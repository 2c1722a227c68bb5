/* Keep the deviation vectors orthonormal, and everything else about them in logarithms.
 *
 * With R the product of all the Gram-Schmidt factors so far, a snapshot holds
 *   growth[j]    ln R_jj, counted from the start;
 *   lengths[j]   ln of the length of column j, which is that of the true vector j;
 *   overlaps     R with each column scaled to length 1;
 *   volume[j]    ln of its diagonal, which itself would underflow.
 * The last three cover only the first `aligned` vectors. */
#pragma once
#include "engine/core/observe.c"

#define OVERLAP(snapshot, row, column) (snapshot)->overlaps[(row) * e->aligned + (column)]

INLINE vec inverse_or_zero(vec a) { return only(~WHERE(a == 0.0), 1.0 / a); }

/* Makes vector `pivot` a unit, takes it out of the later ones, and leaves that row of R. */
INLINE void eliminate(Engine *e, vec *restrict point, int pivot, mask active)
{
    const int k = VECTORS(e->k);
    vec *restrict row = e->row, *restrict unit = e->row + PADDED(k);
    const vec norm = pick(active, length_of(&V(point, pivot, 0), DIM, TILE), splat(1.0)),
              inverse = inverse_or_zero(norm);
    for (int i = 0; i < DIM; i++) unit[i] = V(point, pivot, i) *= inverse;
    for (int j = (pivot + 1) / TILE * TILE; j < k; j += TILE) {
        vec dots[TILE];
        EACH_SLOT dots[slot] = splat(0.0);
        for (int i = 0; i < DIM; i++) EACH_SLOT dots[slot] = mad(unit[i], W(point, i), dots[slot]);
        EACH_SLOT row[j + slot] = dots[slot] =
            only(j + slot > pivot ? active : NOWHERE, dots[slot]);
        for (int i = 0; i < DIM; i++)
            EACH_SLOT W(point, i) = mad(-dots[slot], unit[i], W(point, i));
    }
    row[pivot] = norm;
}

INLINE void rescale_overlaps(Engine *e, Snapshot *s, mask active, const vec *log_norms)
{
    for (int column = 0; column < e->aligned; column++) {
        const vec found = length_of(&OVERLAP(s, 0, column), column + 1, e->aligned);
        const vec length = pick(active, found, splat(1.0)), inverse = inverse_or_zero(length);
        for (int j = 0; j <= column; j++) {
            const vec overlap = OVERLAP(s, j, column) * inverse;
            OVERLAP(s, j, column) = only(WHERE(vabs(overlap) > NEGLIGIBLE_OVERLAP), overlap);
        }
        const vec log_length = column ? ln(length) : log_norms[0];
        s->lengths[column] += log_length;
        s->volume[column] += pick(WHERE(length == 0.0), log_length, log_norms[column] - log_length);
    }
}

/* One pass of modified Gram-Schmidt. The strain that it returns is 1 where the vectors have lost
 * as many digits to cancellation as is allowed, or have grown or shrunk as far as is safe. */
OUTLINE vec orthonormalise(Engine *e, Snapshot *s, mask active)
{
    const int k = VECTORS(e->k);
    vec *restrict squares = e->norms, *restrict log_norms = e->norms + PADDED(k);
    vec loss = splat(1.0), range = splat(0.0);
    for (int j = 0; j < k; j += TILE) {
        EACH_SLOT squares[j + slot] = splat(0.0);
        for (int i = 0; i < DIM; i++)
            EACH_SLOT squares[j + slot] = mad(W(s->point, i), W(s->point, i), squares[j + slot]);
    }
    for (int j = 0; j < k; j++) {
        eliminate(e, s->point, j, active);
        OBSERVE(factor, of_block(e, n, NULL, s), (&o, j, e->row))
        /* A map can send a vector to exactly zero, and there it stays. */
        const mask is_alive = WHERE(s->growth[j] >= -REAL_MAX);
        s->growth[j] += log_norms[j] = ln(e->row[j]);
        loss = vmax(only(is_alive, squares[j] / (e->row[j] * e->row[j])), loss);
        range = vmax(only(is_alive, vabs(log_norms[j])), range);
        for (int column = j; column < e->aligned; column++) {
            vec sum = e->row[j] * OVERLAP(s, j, column);
            for (int m = j + 1; m <= column; m++) sum = mad(e->row[m], OVERLAP(s, m, column), sum);
            OVERLAP(s, j, column) = sum;
        }
    }
    rescale_overlaps(e, s, active, log_norms);
    return only(active, vmax(ln(loss) * (0.5 / e->loss_allowed), range * (1.0 / WIDEST_LOG_NORM)));
}

/* Where the burst cannot be any shorter, as with very unlike units, more passes mend the loss. */
OUTLINE vec renormalise(Engine *e, Snapshot *s, mask is_shortest)
{
    const vec strain = orthonormalise(e, s, EVERYWHERE);
    mask again = is_shortest & WHERE(strain > 1.0);
    for (int pass = 1; pass < MOST_PASSES && any(again); pass++)
        again &= WHERE(orthonormalise(e, s, again) > 1.0);
    if (e->aligned >= 2) {
        const vec log_sali = mad(ln(2.0 / (1.0 + vabs(OVERLAP(s, 0, 1)))), 0.5, s->volume[1]);
        s->totals->log_sali = log_sali + s->volume[0];
    }
    return strain;
}
