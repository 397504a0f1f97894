/* The crowd model: deck acceleration in, summed contact force out. */
#ifndef CROWD_H
#define CROWD_H

#include "deck_motion.h"
#include "ports.h"

/* The layout of `carried`. */
enum { ELAPSED, FIRST_MOTION };

typedef struct {
    const CrowdPlan *plan;
    const Kernel *kernel;
    const Law *law;
    double *values, *input, *force;
    size_t port_count, columns, stages_done, substeps;
    bool moving;
    Contact contact;
    double longest_substep, cached_step, substep, pace;
    Table table;
    void *table_memory;
    Ports ports;
    /* What a rollback restores besides the table: the elapsed time, then the deck's motion. */
    double *carried;
    DeckMotion motion;
    /* Working space: `deck` by port, `shape_size` like the band values. */
    double *shape_size;
    Motion *deck;
} Crowd;

extern const ModelClass crowd_class;

/* population.c */
Error check_population(Crowd *crowd);
Error reserve_walkers(Crowd *crowd, size_t count);
void set_count(Crowd *crowd, size_t count);
/* A port's shape under a walker. `band` is where that port's band values start. */
double shape_under(const Crowd *crowd, size_t port, const double *band, size_t index);
/* Look up the ports' shapes under the walkers from `first` on, if the table keeps them. */
void keep_shapes(Crowd *crowd, size_t first);
void relocate_walker(void *crowd, size_t index);
double crowding_factor(const Crowd *crowd);

/* order.c */
double order_parameter(Crowd *crowd);

#endif
