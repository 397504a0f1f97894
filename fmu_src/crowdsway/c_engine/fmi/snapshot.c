/* Saved states. A snapshot is numbers only: the mode, every value, then the model's own state.
 * Serialized, a checksum follows that also covers the FMU's token. */
#include "snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "draws.h"

/* An instance lists its snapshots, so it can tell a foreign handle and free what a host leaves. */
struct Snapshot {
    Snapshot *next;
    size_t size;
    double *numbers;
};

static Snapshot **link_to(Instance *instance, const void *handle) {
    if (!instance) return NULL;
    for (Snapshot **link = &instance->snapshots; *link; link = &(*link)->next)
        if (*link == handle) return link;
    refuse(instance, "the state handle does not belong to this instance");
    return NULL;
}

/* Put `numbers` under `reused`, or under a new handle if that is NULL. */
static bool keep(Instance *instance, double *numbers, size_t size, Snapshot *reused,
                 void **handle) {
    Snapshot *snapshot = reused ? reused : malloc(sizeof *snapshot);
    if (!snapshot) {
        free(numbers);
        return refuse(instance, OUT_OF_MEMORY);
    }
    if (reused) free(reused->numbers);
    else snapshot->next = instance->snapshots, instance->snapshots = snapshot;
    snapshot->numbers = numbers, snapshot->size = size;
    *handle = snapshot;
    return true;
}

bool snapshot_take(Instance *instance, void **handle) {
    if (!instance || !handle) return refuse(instance, "the state handle is missing");
    if (*handle && !link_to(instance, *handle)) return false;
    const bool running = instance->mode >= STEPPING;
    const size_t head = 1 + description.size;
    const size_t size = head + (running ? description.model->state_size(instance->model) : 0);
    double *numbers = malloc(size * sizeof(double));
    if (!numbers) return refuse(instance, OUT_OF_MEMORY);
    numbers[0] = instance->mode;
    memcpy(numbers + 1, instance->values, description.size * sizeof(double));
    if (running) description.model->save(instance->model, numbers + head);
    return keep(instance, numbers, size, *handle, handle);
}

/* Check a snapshot by building its values and model apart from the instance's own. */
static Error revive(Isa isa, const double *numbers, size_t size, double **values, void **model) {
    const size_t head = 1 + description.size;
    if (size < head) return WRONG_SIZE;
    if (!all_finite(numbers, size)) return "the state is not finite";
    const double mode = numbers[0];
    const bool running = mode == STEPPING || mode == TERMINATED;
    if (!running && (size != head || (mode != INSTANTIATED && mode != INITIALIZING)))
        return WRONG_SIZE;
    for (size_t i = 0; i < description.size; i++)
        if (!accepts(description.variables + i, numbers[1 + i]))
            return "the state holds a value outside its range";
    *values = malloc(description.size * sizeof(double));
    if (!*values) return OUT_OF_MEMORY;
    memcpy(*values, numbers + 1, description.size * sizeof(double));
    const Saved saved = {numbers + head, size - head};
    return running ? description.model->create(description.plan, *values, isa, &saved, model)
                   : NULL;
}

bool snapshot_restore(Instance *instance, void *handle) {
    if (!link_to(instance, handle)) return false;
    const Snapshot *snapshot = handle;
    double *values = NULL;
    void *model = NULL;
    const Error error = revive(instance->isa, snapshot->numbers, snapshot->size, &values, &model);
    if (error) {
        free(values);
        return refuse(instance, "%s", error);
    }
    instance_drop_model(instance);
    free(instance->values);
    instance->values = values, instance->model = model, instance->mode = (Mode)snapshot->numbers[0];
    instance->last_step = 0;
    return true;
}

bool snapshot_free(Instance *instance, void **handle) {
    if (!handle || !*handle) return instance != NULL;
    Snapshot **link = link_to(instance, *handle);
    if (!link) return false;
    Snapshot *snapshot = *link;
    *link = snapshot->next;
    free(snapshot->numbers), free(snapshot);
    *handle = NULL;
    return true;
}

void snapshot_free_all(Instance *instance) {
    while (instance && instance->snapshots) snapshot_free(instance, &(void *){instance->snapshots});
}

static uint64_t checksum(const void *bytes, size_t numbers) {
    uint64_t sum = numbers, word;
    for (const char *letter = description.token; *letter; letter++)
        sum = mix(sum, (uint8_t)*letter);
    for (size_t i = 0; i < numbers; i++) {
        memcpy(&word, (const char *)bytes + i * sizeof word, sizeof word);
        sum = mix(sum, word);
    }
    return sum;
}

bool snapshot_size(Instance *instance, void *handle, size_t *size) {
    if (!link_to(instance, handle)) return false;
    if (!size) return refuse(instance, "there is nowhere to put the size");
    *size = (((Snapshot *)handle)->size + 1) * sizeof(double);
    return true;
}

bool snapshot_serialize(Instance *instance, void *handle, void *bytes, size_t size) {
    size_t needed = 0;
    if (!snapshot_size(instance, handle, &needed)) return false;
    if (!bytes || size < needed) return refuse(instance, "the buffer is too small for the state");
    const Snapshot *snapshot = handle;
    const uint64_t sum = checksum(snapshot->numbers, snapshot->size);
    memcpy(bytes, snapshot->numbers, needed - sizeof sum);
    memcpy((char *)bytes + needed - sizeof sum, &sum, sizeof sum);
    return true;
}

bool snapshot_deserialize(Instance *instance, const void *bytes, size_t size, void **handle) {
    if (!instance || !handle || !bytes)
        return refuse(instance, "the state or its handle is missing");
    if (size % sizeof(double) || size < 2 * sizeof(double)) return refuse(instance, WRONG_SIZE);
    const size_t count = size / sizeof(double) - 1;
    uint64_t sum;
    memcpy(&sum, (const char *)bytes + size - sizeof sum, sizeof sum);
    if (sum != checksum(bytes, count))
        return refuse(instance, "the state is damaged or comes from another FMU");
    double *numbers = malloc(count * sizeof(double)), *values = NULL;
    if (!numbers) return refuse(instance, OUT_OF_MEMORY);
    memcpy(numbers, bytes, count * sizeof(double));
    void *model = NULL;
    const Error error = revive(instance->isa, numbers, count, &values, &model);
    description.model->free(model);
    free(values);
    if (!error) return keep(instance, numbers, count, NULL, handle);
    free(numbers);
    return refuse(instance, "%s", error);
}
