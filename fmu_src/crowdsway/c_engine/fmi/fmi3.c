/* The FMI 3.0 co-simulation adapter. */
#include "access.h"
#include "snapshot.h"

/* This comes last, since names.h may give its functions a prefix. */
#include "fmi3Functions.h"

#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

static fmi3Status status(bool ok) { return ok ? fmi3OK : fmi3Error; }

static void report(const Instance *instance, bool is_error, const char *message) {
    ((fmi3LogMessageCallback)instance->logger.callback)(
        instance->logger.environment, is_error ? fmi3Error : fmi3Warning,
        is_error ? "logStatusError" : "logStatusWarning", message);
}

#define INSTANTIATION                                                                              \
    fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,                  \
        fmi3Boolean logging
#define HOST fmi3InstanceEnvironment environment, fmi3LogMessageCallback callback
#define LOGGER ((Logger){report, (void (*)(void))callback, environment, logging})

static fmi3Instance no_instance(Logger logger) {
    refuse(&(Instance){.logger = logger}, "this FMU is for co-simulation without event mode only");
    return NULL;
}

const char *fmi3GetVersion(void) { return fmi3Version; }

fmi3Instance fmi3InstantiateCoSimulation(INSTANTIATION, fmi3Boolean event_mode,
                                         fmi3Boolean early_return, const fmi3ValueReference vr[],
                                         size_t n, HOST, fmi3IntermediateUpdateCallback update) {
    return event_mode ? no_instance(LOGGER) : instance_create(name, token, LOGGER);
}

fmi3Instance fmi3InstantiateModelExchange(INSTANTIATION, HOST) { return no_instance(LOGGER); }

fmi3Instance fmi3InstantiateScheduledExecution(INSTANTIATION, HOST, fmi3ClockUpdateCallback update,
                                               fmi3LockPreemptionCallback lock,
                                               fmi3UnlockPreemptionCallback unlock) {
    return no_instance(LOGGER);
}

void fmi3FreeInstance(fmi3Instance c) { snapshot_free_all(c), instance_free(c); }

fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t n, const fmi3String names[]) {
    return status(instance_set_logging(c, on, n, names));
}

fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean has_tolerance,
                                       fmi3Float64 tolerance, fmi3Float64 start,
                                       fmi3Boolean has_stop, fmi3Float64 stop) {
    return status(instance_set_start_time(c, start) && instance_enter_initialization(c));
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance c) {
    return status(instance_exit_initialization(c));
}

fmi3Status fmi3Terminate(fmi3Instance c) { return status(instance_terminate(c)); }
fmi3Status fmi3Reset(fmi3Instance c) { return status(instance_reset(c)); }

fmi3Status fmi3DoStep(fmi3Instance c, fmi3Float64 time, fmi3Float64 step, fmi3Boolean no_rollback,
                      fmi3Boolean *event, fmi3Boolean *terminate, fmi3Boolean *early,
                      fmi3Float64 *reached) {
    const bool ok = instance_step(c, time, step);
    if (event) *event = fmi3False;
    if (terminate) *terminate = fmi3False;
    if (early) *early = fmi3False;
    if (reached && c) *reached = ((Instance *)c)->values[TIME];
    return status(ok);
}

static bool scalars(fmi3Instance c, size_t references, size_t values) {
    return references == values ||
           refuse(c, "every variable is a scalar, so the counts must match");
}

#define REFERENCES fmi3Instance c, const fmi3ValueReference vr[], size_t n
#define ACCESSORS(Type, getter, setter)                                                            \
    fmi3Status fmi3Get##Type(REFERENCES, fmi3##Type values[], size_t m) {                          \
        return status(scalars(c, n, m) && getter);                                                 \
    }                                                                                              \
    fmi3Status fmi3Set##Type(REFERENCES, const fmi3##Type values[], size_t m) {                    \
        return status(scalars(c, n, m) && setter);                                                 \
    }
#define ABSENT(Type) ACCESSORS(Type, instance_lacks_type(c, n), instance_lacks_type(c, n))

ACCESSORS(Float64, instance_get(c, false, vr, n, values), instance_set(c, false, vr, n, values))
ACCESSORS(Int32, instance_get(c, true, vr, n, values), instance_set(c, true, vr, n, values))
ABSENT(Float32)
ABSENT(Int8)
ABSENT(UInt8)
ABSENT(Int16)
ABSENT(UInt16)
ABSENT(UInt32)
ABSENT(Int64)
ABSENT(UInt64)
ABSENT(Boolean)
ABSENT(String)

fmi3Status fmi3GetBinary(REFERENCES, size_t sizes[], fmi3Binary values[], size_t m) {
    return status(instance_lacks_type(c, n));
}

fmi3Status fmi3SetBinary(REFERENCES, const size_t sizes[], const fmi3Binary values[], size_t m) {
    return status(instance_lacks_type(c, n));
}

fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *s) { return status(snapshot_take(c, s)); }
fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState s) {
    return status(snapshot_restore(c, s));
}
fmi3Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState *s) { return status(snapshot_free(c, s)); }

fmi3Status fmi3SerializedFMUStateSize(fmi3Instance c, fmi3FMUState s, size_t *size) {
    return status(snapshot_size(c, s, size));
}

fmi3Status fmi3SerializeFMUState(fmi3Instance c, fmi3FMUState s, fmi3Byte bytes[], size_t size) {
    return status(snapshot_serialize(c, s, bytes, size));
}

fmi3Status fmi3DeserializeFMUState(fmi3Instance c, const fmi3Byte bytes[], size_t size,
                                   fmi3FMUState *s) {
    return status(snapshot_deserialize(c, bytes, size, s));
}

/* FMI 3 requires every function to be exported, offered or not. */
#define NOT_OFFERED(name, ...)                                                                     \
    fmi3Status fmi3##name(__VA_ARGS__) { return status(refuse(c, #name " is not offered")); }
#define DERIVATIVES                                                                                \
    const fmi3ValueReference knowns[], size_t k, const fmi3Float64 seed[], size_t s,               \
        fmi3Float64 result[], size_t m

NOT_OFFERED(EnterEventMode, fmi3Instance c)
NOT_OFFERED(EnterStepMode, fmi3Instance c)
NOT_OFFERED(EnterConfigurationMode, fmi3Instance c)
NOT_OFFERED(ExitConfigurationMode, fmi3Instance c)
NOT_OFFERED(EnterContinuousTimeMode, fmi3Instance c)
NOT_OFFERED(EvaluateDiscreteStates, fmi3Instance c)
NOT_OFFERED(UpdateDiscreteStates, fmi3Instance c, fmi3Boolean *again, fmi3Boolean *terminate,
            fmi3Boolean *nominals, fmi3Boolean *states, fmi3Boolean *has_time, fmi3Float64 *time)
NOT_OFFERED(GetNumberOfVariableDependencies, fmi3Instance c, fmi3ValueReference vr, size_t *n)
NOT_OFFERED(GetVariableDependencies, fmi3Instance c, fmi3ValueReference vr, size_t own[],
            fmi3ValueReference others[], size_t theirs[], fmi3DependencyKind kinds[], size_t n)
NOT_OFFERED(GetDirectionalDerivative, REFERENCES, DERIVATIVES)
NOT_OFFERED(GetAdjointDerivative, REFERENCES, DERIVATIVES)
NOT_OFFERED(GetOutputDerivatives, REFERENCES, const fmi3Int32 orders[], fmi3Float64 values[],
            size_t m)
NOT_OFFERED(GetClock, REFERENCES, fmi3Clock values[])
NOT_OFFERED(SetClock, REFERENCES, const fmi3Clock values[])
NOT_OFFERED(GetIntervalDecimal, REFERENCES, fmi3Float64 values[], fmi3IntervalQualifier kinds[])
NOT_OFFERED(GetIntervalFraction, REFERENCES, fmi3UInt64 counts[], fmi3UInt64 resolutions[],
            fmi3IntervalQualifier kinds[])
NOT_OFFERED(SetIntervalDecimal, REFERENCES, const fmi3Float64 values[])
NOT_OFFERED(SetIntervalFraction, REFERENCES, const fmi3UInt64 counts[],
            const fmi3UInt64 resolutions[])
NOT_OFFERED(GetShiftDecimal, REFERENCES, fmi3Float64 values[])
NOT_OFFERED(GetShiftFraction, REFERENCES, fmi3UInt64 counts[], fmi3UInt64 resolutions[])
NOT_OFFERED(SetShiftDecimal, REFERENCES, const fmi3Float64 values[])
NOT_OFFERED(SetShiftFraction, REFERENCES, const fmi3UInt64 counts[], const fmi3UInt64 resolutions[])
NOT_OFFERED(CompletedIntegratorStep, fmi3Instance c, fmi3Boolean no_rollback, fmi3Boolean *event,
            fmi3Boolean *terminate)
NOT_OFFERED(SetTime, fmi3Instance c, fmi3Float64 time)
NOT_OFFERED(SetContinuousStates, fmi3Instance c, const fmi3Float64 values[], size_t n)
NOT_OFFERED(GetContinuousStates, fmi3Instance c, fmi3Float64 values[], size_t n)
NOT_OFFERED(GetContinuousStateDerivatives, fmi3Instance c, fmi3Float64 values[], size_t n)
NOT_OFFERED(GetNominalsOfContinuousStates, fmi3Instance c, fmi3Float64 values[], size_t n)
NOT_OFFERED(GetEventIndicators, fmi3Instance c, fmi3Float64 values[], size_t n)
NOT_OFFERED(GetNumberOfEventIndicators, fmi3Instance c, size_t *n)
NOT_OFFERED(GetNumberOfContinuousStates, fmi3Instance c, size_t *n)
NOT_OFFERED(ActivateModelPartition, fmi3Instance c, fmi3ValueReference clock, fmi3Float64 time)
