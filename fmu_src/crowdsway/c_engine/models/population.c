/* Who the walkers are and where: see walkers/population.py. */
#include <stdlib.h>

#include "crowd.h"
#include "draws.h"

#define STEP_ALONG 0.6180339887498949
#define STEP_ACROSS 0.8284271247461903
#define JAM_DENSITY 5.4

#define DENSEST_PACED 1.5

static double pace_at(double density) {
    const double rho = density < DENSEST_PACED ? density : DENSEST_PACED;
    return ((0.099 * rho - 0.644) * rho + 2.188) / 2;
}

static bool is_paced(const Crowd *crowd, size_t property) {
    return crowd->plan->paced_area > 0 && property == OWN_PROPERTY;
}

Error check_population(Crowd *crowd) {
    const CrowdPlan *plan = crowd->plan;
    double least[MOST_PROPERTIES] = {0}, most[MOST_PROPERTIES] = {0};
    for (size_t k = 0; k < crowd->law->properties; k++) {
        const double *given = crowd->values + FIRST_PROPERTY + 2 * k;
        const double reach = given[1] * (plan->flat_spread.at[k] ? 1 : TRUNCATION);
        least[k] = (is_paced(crowd, k) ? pace_at(DENSEST_PACED) : given[0]) - reach;
        most[k] = (is_paced(crowd, k) ? pace_at(0) : given[0]) + reach;
        if (least[k] < plan->least.at[k] || most[k] > plan->most.at[k])
            return "a walker property's spread reaches outside its valid range";
    }
    const double rate = crowd->law->rate(least, most);
    crowd->longest_substep = crowd->values[SUBSTEP_ANGLE] / (rate < 1 ? 1 : rate);
    crowd->moving = most[SPEED] > 0;
    return crowd->law->conflict(least, most);
}

double crowding_factor(const Crowd *crowd) {
    if (crowd->plan->crowded_area == 0 || crowd->table.count == 0) return 1;
    const double room = crowd->plan->crowded_area / (double)crowd->table.count - 1 / JAM_DENSITY;
    return room > 0 ? 1 - portable_exp(-1.913 * room) : 0;
}

Error reserve_walkers(Crowd *crowd, size_t count) {
    Table *table = &crowd->table;
    if (table->numbers && count <= table->stride / LANES * LANES) return NULL;
    /* An odd number of cache lines a column keeps the columns out of each other's cache sets. */
    Table larger = {NULL, (count + LANES - 1) / LANES * LANES + 8, table->count};
    const size_t columns = crowd->columns + crowd->ports.kept;
    char *memory = calloc(larger.stride * columns * sizeof(double) + 64, 1);
    if (!memory) return OUT_OF_MEMORY;
    larger.numbers = (double *)(void *)(memory + (64 - (uintptr_t)memory % 64));
    for (size_t k = 0; table->numbers && k < columns; k++)
        memcpy(column(&larger, k), column(table, k), table->count * sizeof(double));
    free(crowd->table_memory);
    crowd->table_memory = memory;
    *table = larger;
    return NULL;
}

/* The last cell that starts at or before a position, looking next to `hint` first. */
static size_t find_cell(const Reals *stations, double position, size_t hint) {
    const double *at = stations->at;
    const size_t next =
        position < at[hint] ? hint - (hint > 0) : hint + (hint + 2 < stations->size);
    if (at[next] <= position && position < at[next + 1]) return next;
    size_t low = 0, high = stations->size - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(at[middle] <= position ? &low : &high) = middle;
    }
    return low;
}

/* The share of the stretch (axis 0) or of the width (axis 1) at which a walker starts. */
static double start_share(const Crowd *crowd, size_t index, uint64_t axis) {
    const uint64_t seed = (uint64_t)crowd->values[SEED];
    const uint64_t generation = (uint64_t)column(&crowd->table, GENERATION)[index];
    if (crowd->plan->random_placement)
        return uniform(walker_key(seed, index, generation), PLACE_STREAM, axis);
    const double turns = uniform(walker_key(seed, 0, 0), PLACE_STREAM, axis) +
                         (axis ? STEP_ACROSS : STEP_ALONG) * (double)index;
    return turns - (double)(int64_t)turns;
}

/* Put a walker between two lines of a cell, and return the first of them. */
static size_t place_across(Crowd *crowd, size_t index, size_t cell) {
    const size_t lines = (size_t)crowd->plan->lines;
    if (lines == 1) return 0;
    const double *at = crowd->plan->line_shares.at + cell * lines;
    const double share = start_share(crowd, index, 1);
    size_t line = 0;
    while (line + 2 < lines && at[line + 1] <= share) line++;
    column(&crowd->table, ACROSS)[index] = (share - at[line]) / (at[line + 1] - at[line]);
    return line;
}

static void place(Crowd *crowd, size_t index, double position, size_t hint) {
    const Table *table = &crowd->table;
    const size_t cell = find_cell(&crowd->plan->stations, position, hint);
    const double *ends = crowd->plan->stations.at + cell, per_metre = 1 / (ends[1] - ends[0]);
    const size_t corner = cell * (size_t)crowd->plan->lines + place_across(crowd, index, cell);
    column(table, CELL)[index] = (double)corner;
    column(table, ALONG)[index] = (position - ends[0]) * per_metre;
    column(table, CELL_RATE)[index] = column(table, VELOCITY)[index] * per_metre;
}

static double shape_along(const CrowdPlan *plan, size_t port, const double *band, int32_t corner,
                          double along) {
    double ends[2];
    for (int32_t end = 0; end < 2; end++) {
        const int32_t at = corner + end * plan->lines - plan->band_start.at[port];
        ends[end] = at >= 0 && at < plan->band_size.at[port] ? band[at] : 0;
    }
    return ends[0] + along * (ends[1] - ends[0]);
}

double shape_under(const Crowd *crowd, size_t port, const double *band, size_t index) {
    const Table *table = &crowd->table;
    const int32_t corner = (int32_t)column(table, CELL)[index];
    const double along = column(table, ALONG)[index];
    const double near = shape_along(crowd->plan, port, band, corner, along);
    if (crowd->plan->lines == 1) return near;
    const double far = shape_along(crowd->plan, port, band, corner + 1, along);
    return near + column(table, ACROSS)[index] * (far - near);
}

void keep_shapes(Crowd *crowd, size_t first) {
    const double *band = crowd->plan->band_values.at;
    for (size_t k = 0; k < crowd->ports.kept; band += crowd->plan->band_size.at[k++])
        for (size_t i = first; i < crowd->table.count; i++)
            column(&crowd->table, crowd->columns + k)[i] = shape_under(crowd, k, band, i);
}

static void draw_properties(const Crowd *crowd, uint64_t key, double *property) {
    const CrowdPlan *plan = crowd->plan;
    for (size_t k = 0; k < crowd->law->properties; k++) {
        const double *given = crowd->values + FIRST_PROPERTY + 2 * k;
        const uint64_t stream = FIRST_PROPERTY_STREAM + k;
        property[k] =
            is_paced(crowd, k) ? pace_at((double)crowd->table.count / plan->paced_area) : given[0];
        if (given[1] == 0) continue;
        property[k] += given[1] * (plan->flat_spread.at[k] ? 2 * uniform(key, stream, 0) - 1
                                                           : normal(key, stream));
    }
}

/* Give one who is already walking the pace of the crowd's present density. */
static void repace(Crowd *crowd, size_t index) {
    double property[MOST_PROPERTIES] = {0}, walker[MOST_COLUMNS] = {0};
    for (size_t k = 0; k < crowd->columns; k++) walker[k] = column(&crowd->table, k)[index];
    const uint64_t seed = (uint64_t)crowd->values[SEED];
    draw_properties(crowd, walker_key(seed, index, (uint64_t)walker[GENERATION]), property);
    crowd->law->repace(property, walker + LAW_COLUMN);
    for (size_t k = 0; k < crowd->columns; k++) column(&crowd->table, k)[index] = walker[k];
}

static void draw(Crowd *crowd, size_t index, double generation) {
    const CrowdPlan *plan = crowd->plan;
    const uint64_t seed = (uint64_t)crowd->values[SEED];
    const uint64_t key = walker_key(seed, index, (uint64_t)generation);
    double property[MOST_PROPERTIES] = {0}, walker[MOST_COLUMNS] = {0};
    draw_properties(crowd, key, property);
    crowd->law->start(property, uniform(key, GAIT_STREAM, 0), walker + LAW_COLUMN);
    walker[VELOCITY] = property[SPEED] * (plan->direction ? plan->direction : index % 2 ? -1 : 1);
    walker[GENERATION] = generation;
    for (size_t k = 0; k < crowd->columns; k++) column(&crowd->table, k)[index] = walker[k];
}

void set_count(Crowd *crowd, size_t count) {
    Table *table = &crowd->table;
    const Reals *stations = &crowd->plan->stations;
    const double first = stations->at[0], length = stations->at[stations->size - 1] - first;
    const size_t before = table->count;
    table->count = count;
    for (size_t i = 0; crowd->plan->paced_area > 0 && i < before && i < count; i++)
        repace(crowd, i);
    for (size_t i = before; i < count; i++) {
        draw(crowd, i, 0);
        place(crowd, i, first + length * start_share(crowd, i, 0), 0);
    }
    keep_shapes(crowd, before);
    for (size_t k = 0; count < before && k < crowd->columns + crowd->ports.kept; k++)
        memset(column(table, k) + count, 0, (before - count) * sizeof(double));
}

/* Find a walker's new cell. For one who has left the stretch, a stranger enters at its other end.
 */
void relocate_walker(void *model, size_t index) {
    Crowd *crowd = model;
    const Reals *stations = &crowd->plan->stations;
    const size_t cell = (size_t)column(&crowd->table, CELL)[index] / (size_t)crowd->plan->lines;
    const double *at = stations->at, first = at[0], last = at[stations->size - 1];
    double position = at[cell] + column(&crowd->table, ALONG)[index] * (at[cell + 1] - at[cell]);
    if (position < first || position > last) {
        const double beyond = fmod(position - first, last - first);
        position = (beyond < 0 ? last : first) + beyond;
        draw(crowd, index, column(&crowd->table, GENERATION)[index] + 1);
    }
    place(crowd, index, position, cell);
}
