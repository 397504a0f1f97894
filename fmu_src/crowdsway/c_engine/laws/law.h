/* What the crowd needs of a gait law. */
#ifndef LAW_H
#define LAW_H

#include "model.h"

enum { SPEED, MASS, OWN_PROPERTY, MOST_PROPERTIES = 8 };

/* Walkers are stored column by column: where they are, then what their law keeps. A fallen walker
 * and the padding after the last walker have all the law's columns zero, and exert no force.
 * CELL is the first corner of a walker's cell in the plan's grid, ALONG and ACROSS shares of it. */
enum { CELL, ALONG, ACROSS, VELOCITY, CELL_RATE, GENERATION, LAW_COLUMN, MOST_COLUMNS = 16 };

/* Columns are padded to a multiple of this, and sums run in this many lanes on every processor. */
enum { LANES = 16 };

typedef struct {
    double *numbers;
    size_t stride, count;
} Table;

static inline double *column(const Table *table, size_t index) {
    return table->numbers + index * table->stride;
}

/* The deck at one port at the start of a substep. */
typedef struct {
    double acceleration, jerk, velocity;
} Motion;

typedef struct Ports Ports;

/* How the walkers meet the deck: all alike, each at a fixed place, or through the stations. */
typedef enum { UNIFORM, IN_PLACE, ON_PORTS, CONTACTS } Contact;

typedef struct {
    size_t properties, columns;
    Error (*conflict)(const double *least, const double *most);
    double (*rate)(const double *least, const double *most);
    void (*start)(const double *property, double chance, double *walker);
    /* Take on a new gait_frequency in mid-stride. A law that has one has it as OWN_PROPERTY. */
    void (*repace)(const double *property, double *walker);
    /* One substep. Returns how many walkers fell. */
    size_t (*advance[CONTACTS])(Table *table, Ports *ports, const Motion *deck, double h,
                                double *force);
    void (*phasors)(const Table *table, size_t first, double sway[LANES], double lead[LANES]);
} Law;

/* The laws as compiled for one instruction set, in the order of walkers/__init__.py. */
typedef struct {
    const Law *laws[7];
    /* Walk everybody on by `time`, and call `relocate` for each who leaves a cell. */
    void (*walk)(Table *table, double time, void (*relocate)(void *, size_t), void *crowd);
} Kernel;

extern const Kernel baseline_kernel, avx2_kernel, avx512_kernel;

const Kernel *kernel_for(Isa isa);

#endif
