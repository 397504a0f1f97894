/* The crowd model: see walkers/crowd.py. */
#include <stdlib.h>

#include "crowd_step.h"

static size_t carried_size(const Crowd *crowd) {
    return FIRST_MOTION + motion_size(crowd->port_count);
}

static void crowd_free(void *model) {
    Crowd *crowd = model;
    if (!crowd) return;
    free(crowd->table_memory);
    free(crowd->ports.value[0]), free(crowd->ports.load);
    free(crowd->carried), free(crowd->motion.start), free(crowd->shape_size), free(crowd->deck);
    free(crowd);
}

/* Room for `count` and for the whole schedule, so that no step allocates. */
static Error reserve(Crowd *crowd, size_t count) {
    const Integers *stages = &crowd->plan->schedule_walkers;
    for (size_t k = 0; k < stages->size; k++)
        if ((size_t)stages->at[k] > count) count = (size_t)stages->at[k];
    return reserve_walkers(crowd, count);
}

static Error begin(Crowd *crowd) {
    const size_t count =
        pass_stages(crowd) ? scheduled_count(crowd) : (size_t)crowd->values[WALKERS];
    const Error error = reserve(crowd, count);
    if (error) return error;
    start_history(crowd->motion.history, crowd->input, crowd->port_count);
    crowd->values[FALLEN] = 0;
    resize(crowd, count);
    return NULL;
}

static Error resume(Crowd *crowd, const Saved *saved) {
    const size_t count = (size_t)crowd->values[WALKERS_PRESENT], carried = carried_size(crowd);
    if (count > MOST_WALKERS || saved->size != carried + count * crowd->columns) return WRONG_SIZE;
    const Error error = reserve(crowd, count);
    if (error) return error;
    memcpy(crowd->carried, saved->numbers, carried * sizeof(double));
    for (size_t k = 0; k < crowd->columns; k++)
        memcpy(column(&crowd->table, k), saved->numbers + carried + k * count,
               count * sizeof(double));
    const size_t lines = (size_t)crowd->plan->lines;
    const size_t last_cell = grid_points(crowd->plan) - lines - (lines > 1 ? 2 : 1);
    for (size_t i = 0; i < count; i++) {
        const double cell = column(&crowd->table, CELL)[i];
        const double generation = column(&crowd->table, GENERATION)[i];
        if (cell < 0 || cell > (double)last_cell || generation < 0 || generation > 0x1p53)
            return "the state holds a walker who is not on the deck";
    }
    crowd->table.count = count;
    keep_shapes(crowd, 0);
    note_count(crowd);
    pass_stages(crowd);
    return NULL;
}

static Error set_up(Crowd *crowd, const Saved *saved) {
    const CrowdPlan *plan = crowd->plan;
    const size_t ports = crowd->port_count, points = grid_points(plan);
    const Error error = check_population(crowd);
    if (error) return error;
    double *space = calloc(port_space(points), sizeof(double));
    if (!space) return OUT_OF_MEMORY;
    crowd->ports = ports_in(plan, space, calloc(points, sizeof(CellLoad)));
    crowd->carried = calloc(carried_size(crowd), sizeof(double));
    crowd->motion.start = calloc(MOTION_SPACE * ports, sizeof(double));
    crowd->shape_size = calloc(plan->band_values.size, sizeof(double));
    crowd->deck = calloc(ports, sizeof(Motion));
    if (!crowd->ports.load || !crowd->carried || !crowd->motion.start || !crowd->shape_size ||
        !crowd->deck)
        return OUT_OF_MEMORY;
    crowd->motion = motion_in(crowd->carried + FIRST_MOTION, crowd->motion.start, ports);
    bool uniform = ports == 1 && plan->band_values.size == points;
    for (size_t s = 0; s < plan->band_values.size; s++) {
        crowd->shape_size[s] = fabs(plan->band_values.at[s]);
        uniform &= plan->band_values.at[s] == 1;
    }
    const bool in_place = !crowd->moving && ports <= MOST_KEPT_SHAPES;
    crowd->contact = uniform ? UNIFORM : in_place ? IN_PLACE : ON_PORTS;
    crowd->ports.kept = crowd->contact == IN_PLACE ? ports : 0;
    return saved ? resume(crowd, saved) : begin(crowd);
}

static Error crowd_create(const void *plan, double *values, Isa isa, const Saved *saved,
                          void **model) {
    Crowd *crowd = calloc(1, sizeof *crowd);
    if (!crowd) return OUT_OF_MEMORY;
    crowd->plan = plan;
    crowd->kernel = kernel_for(isa);
    crowd->law = crowd->kernel->laws[crowd->plan->law];
    crowd->port_count = crowd->plan->band_size.size;
    crowd->columns = LAW_COLUMN + crowd->law->columns;
    crowd->values = values;
    crowd->input = values + FIRST_PROPERTY + 2 * crowd->law->properties;
    crowd->force = crowd->input + crowd->port_count;
    const Error error = set_up(crowd, saved);
    if (error) crowd_free(crowd);
    else *model = crowd;
    return error;
}

static Error crowd_step(void *model, double step) {
    Crowd *crowd = model;
    return crowd->port_count == 1 ? step_crowd(crowd, 1, step)
                                  : step_crowd(crowd, crowd->port_count, step);
}

static Error crowd_changed(void *model, size_t reference) {
    Crowd *crowd = model;
    if (reference != WALKERS) return NULL;
    const size_t count = (size_t)crowd->values[WALKERS];
    const Error error = reserve_walkers(crowd, count);
    if (!error) resize(crowd, count);
    return error;
}

static void crowd_refresh(void *model, size_t reference) {
    Crowd *crowd = model;
    if (reference == ORDER_PARAMETER) crowd->values[reference] = order_parameter(crowd);
}

static size_t crowd_state_size(const void *model) {
    const Crowd *crowd = model;
    return carried_size(crowd) + crowd->table.count * crowd->columns;
}

static void crowd_save(const void *model, double *state) {
    const Crowd *crowd = model;
    const size_t carried = carried_size(crowd), count = crowd->table.count;
    memcpy(state, crowd->carried, carried * sizeof(double));
    for (size_t k = 0; k < crowd->columns; k++)
        memcpy(state + carried + k * count, column(&crowd->table, k), count * sizeof(double));
}

static Error crowd_doubt(const void *model, double step) {
    const Crowd *crowd = model;
    const CrowdPlan *plan = crowd->plan;
    return motion_doubt(&crowd->motion, plan->input, crowd->input, plan->peaks, step,
                        plan->longest_step);
}

const ModelClass crowd_class = {crowd_create,  crowd_free,       crowd_step, crowd_changed,
                                crowd_refresh, crowd_state_size, crowd_save, crowd_doubt};
