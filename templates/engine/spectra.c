/* The spectra of stretching numbers of the first two vectors, in bins that grow as needed. */

#define MOST_BINS 1000000

/* Makes the histogram reach this bin, and returns whether it could. */
OUTLINE int cover_bin(Engine *e, Histogram *histogram, double bin)
{
    if (!(fabs(bin) < 1e15)) return 0;
    const int64_t index = (int64_t)bin, size = histogram->size;
    const int64_t first = size ? histogram->first : index, end = first + size;
    if (index >= first && index < end) return 1;
    const int64_t low = index < first ? index : first, high = index < end ? end : index + 1;
    if (high - low > MOST_BINS) return 0;
    const int64_t spare = (high - low) / 4 + 16;
    double *counts = (double *)calloc(2 * (high - low + 2 * spare), sizeof(double));
    if (!counts) return run_out_of_memory(e->worker), 0;
    if (size)
        memcpy(counts + 2 * (first - low + spare), histogram->counts, 2 * size * sizeof(double));
    free(histogram->counts);
    histogram->counts = counts;
    histogram->first = low - spare;
    histogram->size = high - low + 2 * spare;
    return 1;
}

/* At a tick after the start. Returns whether both numbers found a bin. */
INLINE int count_stretching(Engine *e, Histogram *histogram, const Snapshot *now, int l,
                            int64_t orbit)
{
    for (int j = 0; j < 2; j++) {
        const double length = LANE(now->lengths[j], l);
        const double stretching = (length - histogram->last_lengths[j]) / e->job->intervals[orbit];
        const double bin = floor(stretching / e->job->bin_widths[orbit]);
        if (!cover_bin(e, histogram, bin)) return 0;
        histogram->counts[2 * ((int64_t)bin - histogram->first) + j] += 1.0;
        histogram->last_lengths[j] = length;
    }
    return 1;
}

INLINE double distance_between_spectra(const Histogram *histogram, double bin_width)
{
    double square = 0.0, total = 0.0;
    for (int64_t i = 0; i < histogram->size; i++) {
        const double *pair = histogram->counts + 2 * i;
        square += (pair[0] - pair[1]) * (pair[0] - pair[1]);
        total += pair[0];
    }
    return total ? sqrt(square / bin_width) / total : NAN;
}

INLINE void log_bins(Engine *e, const Histogram *histogram, int64_t orbit)
{
    for (int64_t i = 0; i < histogram->size; i++) {
        const double *pair = histogram->counts + 2 * i;
        double *row = pair[0] + pair[1] ? log_row(e->worker, &e->worker->bins, 4) : NULL;
        if (!row) continue;
        row[0] = (double)orbit, row[1] = (double)(histogram->first + i);
        row[2] = pair[0], row[3] = pair[1];
    }
}
