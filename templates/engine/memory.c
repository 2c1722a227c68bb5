/* All of an engine's arrays come from one allocation. */

#define ALIGNMENT 64
#if !HAS_FIXED
#define FIXED_POINTS 0
#endif
#if !HAS_ADAPTIVE
#define ADAPTIVE_POINTS 0
#endif

typedef struct {
    char *base; /* NULL while only measuring */
    size_t used;
} Arena;

OUTLINE vec *carve(Arena *arena, size_t count)
{
    vec *start = arena->base ? (vec *)(void *)(arena->base + arena->used) : NULL;
    arena->used += (count * sizeof(vec) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return start;
}

OUTLINE void carve_snapshot(const Engine *e, Arena *arena, Snapshot *snapshot)
{
    if (!(snapshot->point = carve(arena, e->snapshot_size))) return;
    snapshot->tally = (Tally *)(snapshot->point + POINT_SIZE(e->k));
    snapshot->growth = (vec *)(snapshot->tally + 1);
    snapshot->lengths = snapshot->growth + e->k;
    snapshot->volume = snapshot->lengths + e->aligned;
    snapshot->overlaps = snapshot->volume + e->aligned;
}

COLD void lay_out(Engine *e, Arena *arena)
{
    const size_t point = POINT_SIZE(e->k), vectors = PADDED(e->k);
    for (int b = 0; b < 2 * BLOCKS; b++) {
        Block *block = b < BLOCKS ? &e->running[b] : &e->waiting[b - BLOCKS];
        block->plan = (Plan *)carve(arena, COUNT_OF(Plan));
        carve_snapshot(e, arena, &block->now);
    }
    for (Desk *desk = e->desks; desk < e->desks + BLOCKS; desk++) {
        carve_snapshot(e, arena, &desk->trial);
        desk->moving = carve(arena, point);
        desk->before = carve(arena, point);
        desk->fine = carve(arena, point);
        desk->coarse = carve(arena, point);
        desk->stages = carve(arena, point * (e->is_adaptive * ADAPTIVE_POINTS + FIXED_POINTS));
        desk->noise = carve(arena, 3 * DIM);
        desk->switches = carve(arena, 8 * SWITCHES);
    }
#if HAS_FIXED
    e->legs = (Leg *)carve(arena, (BLOCKS + 1) * COUNT_OF(Leg));
#endif
    e->probe = carve(arena, point);
    e->spill = carve(arena, SHARED_SIZE + CARRIED_SIZE * vectors);
    e->row = carve(arena, vectors + 4 * DIM);
    e->norms = carve(arena, 2 * vectors);
    e->slopes = carve(arena, (SWITCHES + 1) * vectors);
}

COLD int allocate(Engine *e)
{
    Arena arena = {NULL, 0};
    e->snapshot_size = POINT_SIZE(e->k) + COUNT_OF(Tally) + e->k + e->aligned * (2 + e->aligned);
    lay_out(e, &arena);
    if (!(e->memory = calloc(arena.used + ALIGNMENT, 1))) return 0;
    arena.base = (char *)e->memory + (ALIGNMENT - (uintptr_t)e->memory % ALIGNMENT);
    arena.used = 0;
    lay_out(e, &arena);
    return 1;
}

/* Ends the job for every worker. */
COLD void run_out_of_memory(Worker *worker)
{
    worker->is_out_of_memory = 1;
    *(volatile int *)&worker->job->cancelled = 1;
}

/* Room for one more row of a log, or NULL. */
OUTLINE double *log_row(Worker *worker, Log *log, int width)
{
    if (log->used + width > log->capacity) {
        const int64_t capacity = 2 * log->capacity + 256 * width;
        void *numbers = NULL;
        if (log->used < worker->most_logged)
            numbers = realloc(log->numbers, capacity * sizeof(double));
        if (!numbers) return run_out_of_memory(worker), (double *)NULL;
        log->numbers = (double *)numbers;
        log->capacity = capacity;
    }
    log->used += width;
    return log->numbers + log->used - width;
}
