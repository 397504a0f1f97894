/* The crowd's size, and how the schedule changes it. */
#ifndef SCHEDULE_H
#define SCHEDULE_H

#include "crowd.h"

/* Bring up to date what follows from the number of walkers in the table. */
void note_count(Crowd *crowd);
void resize(Crowd *crowd, size_t count);
/* Pass the stages of the schedule that are due, and tell whether there was one. */
bool pass_stages(Crowd *crowd);
size_t scheduled_count(const Crowd *crowd);
/* Take on the size of any stage of the schedule that is due. */
void follow_schedule(Crowd *crowd);

#endif
