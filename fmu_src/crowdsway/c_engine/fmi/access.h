/* Getting and setting variables. */
#ifndef ACCESS_H
#define ACCESS_H

#include "instance.h"

/* `values` points to int32_t if `integer`, else to double. */
bool instance_get(Instance *instance, bool integer, const uint32_t *references, size_t count,
                  void *values);
bool instance_set(Instance *instance, bool integer, const uint32_t *references, size_t count,
                  const void *values);
bool instance_lacks_type(const Instance *instance, size_t count);

#endif
