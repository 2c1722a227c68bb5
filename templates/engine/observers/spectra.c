/* The spectra of stretching numbers of the first two vectors, in bins that grow as needed.
 *
 * The setting is the width of a bin, and a row is the distance between the spectra. The log gets
 * (orbit, bin, count for the first vector, count for the second) when an orbit ends. */
#pragma once
#include "engine/core/log.c"
#include "engine/observer.h"

typedef struct {
    int64_t first, size;
    real counts[]; /* a pair for each bin */
} Histogram;

/* Makes the histogram reach this bin, and returns it, or NULL if it cannot. */
OUTLINE Histogram *cover_bin(const Observation *o, real bin)
{
    Histogram *old = (Histogram *)*o->heap;
    if (!(fabs(bin) < 1e15)) return NULL;
    const int64_t index = (int64_t)bin, size = old ? old->size : 0;
    const int64_t first = old ? old->first : index, end = first + size;
    if (index >= first && index < end) return old;
    const int64_t low = index < first ? index : first, high = index < end ? end : index + 1;
    if (high - low > MOST_BINS) return NULL;
    const int64_t spare = (high - low) / 4 + 16, bins = high - low + 2 * spare;
    Histogram *wider = (Histogram *)calloc(1, sizeof *wider + 2 * bins * sizeof(real));
    if (!wider) return run_out_of_memory(o->e->worker), (Histogram *)NULL;
    if (old)
        memcpy(wider->counts + 2 * (first - low + spare), old->counts, 2 * size * sizeof(real));
    free(old);
    wider->first = low - spare, wider->size = bins;
    return (Histogram *)(*o->heap = wider);
}

/* The memory is the two vectors' ln lengths at the last tick. */
INLINE void count_stretching(const Observation *o, int64_t tick)
{
    for (int j = 0; j < 2 && tick; j++) {
        const real length = LANE(o->snapshot->lengths[j], o->lane);
        const real stretching =
            (length - LANE(o->memory[j], o->lane)) / o->e->job->intervals[o->orbit];
        const real bin = floor(stretching / o->settings[0]);
        Histogram *histogram = cover_bin(o, bin);
        if (!histogram) {
            end_orbit(o, FAILED, TOO_MANY_BINS);
            return;
        }
        histogram->counts[2 * ((int64_t)bin - histogram->first) + j] += 1.0;
        LANE(o->memory[j], o->lane) = length;
    }
}

INLINE void write_distance(const Observation *o, real *row)
{
    const Histogram *histogram = (const Histogram *)*o->heap;
    real square = 0.0, total = 0.0;
    for (int64_t i = 0; histogram && i < histogram->size; i++) {
        const real *pair = histogram->counts + 2 * i;
        square += (pair[0] - pair[1]) * (pair[0] - pair[1]);
        total += pair[0];
    }
    row[0] = total ? sqrt(square / o->settings[0]) / total : NAN;
}

INLINE void log_bins(const Observation *o)
{
    const Histogram *histogram = (const Histogram *)*o->heap;
    for (int64_t i = 0; histogram && i < histogram->size; i++) {
        const real *pair = histogram->counts + 2 * i;
        real *row = pair[0] + pair[1] ? log_row(o->e->worker, o->log, 4) : NULL;
        if (!row) continue;
        row[0] = (real)o->orbit, row[1] = (real)(histogram->first + i);
        row[2] = pair[0], row[3] = pair[1];
    }
}

INLINE void restore_bins(const Observation *o, const real *row, const real *end)
{
    for (Histogram *histogram; row < end && (histogram = cover_bin(o, row[1])); row += 4)
        memcpy(histogram->counts + 2 * ((int64_t)row[1] - histogram->first), row + 2,
               2 * sizeof(real));
}

static const Observer spectra_observer = {
    .memory = 2, .lasting = 2,
    .tick = count_stretching, .row = write_distance, .end = log_bins, .resume = restore_bins,
};
