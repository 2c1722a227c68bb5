/* A whole kernel: the engine, and the entry points that Python calls. */
#include "engine/core/ensemble.c"

int hamgen_work(Worker *worker, int64_t rounds);
void hamgen_release(Worker *worker);
int hamgen_control_size(void);

int hamgen_work(Worker *worker, int64_t rounds) { return work(worker, rounds); }
void hamgen_release(Worker *worker) { release(worker); }
int hamgen_control_size(void) { return CONTROL_SIZE; }
