/* Saved states, behind the handles that a host holds. */
#ifndef SNAPSHOT_H
#define SNAPSHOT_H

#include "instance.h"

bool snapshot_take(Instance *instance, void **handle);
bool snapshot_restore(Instance *instance, void *handle);
bool snapshot_free(Instance *instance, void **handle);
bool snapshot_size(Instance *instance, void *handle, size_t *size);
bool snapshot_serialize(Instance *instance, void *handle, void *bytes, size_t size);
bool snapshot_deserialize(Instance *instance, const void *bytes, size_t size, void **handle);
void snapshot_free_all(Instance *instance);

#endif
