/* Output whose size is not known in advance. */
#pragma once
#include "engine/core/block.h"

/* Ends the job for every worker. */
COLD void run_out_of_memory(Worker *worker)
{
    worker->is_out_of_memory = 1;
    *(volatile int *)&worker->job->cancelled = 1;
}

/* Room for one more row of a log, or NULL. */
OUTLINE real *log_row(Worker *worker, Log *log, int width)
{
    if (log->used + width > log->capacity) {
        const int64_t capacity = 2 * log->capacity + 256 * width;
        void *numbers = NULL;
        if (log->used < worker->most_logged)
            numbers = realloc(log->numbers, capacity * sizeof(real));
        if (!numbers) return run_out_of_memory(worker), (real *)NULL;
        log->numbers = (real *)numbers;
        log->capacity = capacity;
    }
    log->used += width;
    return log->numbers + log->used - width;
}
