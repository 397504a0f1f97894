/* The FMI 2.0 co-simulation adapter. */
#include "access.h"
#include "snapshot.h"

/* This comes last, since names.h may give its functions a prefix. */
#include "fmi2Functions.h"

#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

static fmi2Status status(bool ok) { return ok ? fmi2OK : fmi2Error; }

static void report(const Instance *instance, bool is_error, const char *message) {
    /* FMI 2 passes the message as a printf format, and ours hold no per cent sign. */
    ((fmi2CallbackLogger)instance->logger.callback)(
        instance->logger.environment, instance->name, is_error ? fmi2Error : fmi2Warning,
        is_error ? "logStatusError" : "logStatusWarning", message);
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible,
                              fmi2Boolean logging) {
    /* `logging` is about debug messages. An error is reported until the host switches that off. */
    const Logger logger = {report, host ? (void (*)(void))host->logger : NULL,
                           host ? host->componentEnvironment : NULL, true};
    if (type == fmi2CoSimulation) return instance_create(name, guid, logger);
    refuse(&(Instance){.logger = logger, .name = name ? name : ""},
           "this FMU is for co-simulation only");
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) { snapshot_free_all(c), instance_free(c); }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n,
                               const fmi2String names[]) {
    return status(instance_set_logging(c, on || n == 0, n, names));
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    return status(instance_set_start_time(c, start));
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    return status(instance_enter_initialization(c));
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    return status(instance_exit_initialization(c));
}

fmi2Status fmi2Terminate(fmi2Component c) { return status(instance_terminate(c)); }
fmi2Status fmi2Reset(fmi2Component c) { return status(instance_reset(c)); }

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
    return status(instance_step(c, time, step));
}

#define ACCESSORS(Type, getter, setter)                                                            \
    fmi2Status fmi2Get##Type(fmi2Component c, const fmi2ValueReference vr[], size_t n,             \
                             fmi2##Type values[]) {                                                \
        return status(getter);                                                                     \
    }                                                                                              \
    fmi2Status fmi2Set##Type(fmi2Component c, const fmi2ValueReference vr[], size_t n,             \
                             const fmi2##Type values[]) {                                          \
        return status(setter);                                                                     \
    }

ACCESSORS(Real, instance_get(c, false, vr, n, values), instance_set(c, false, vr, n, values))
ACCESSORS(Integer, instance_get(c, true, vr, n, values), instance_set(c, true, vr, n, values))
ACCESSORS(Boolean, instance_lacks_type(c, n), instance_lacks_type(c, n))
ACCESSORS(String, instance_lacks_type(c, n), instance_lacks_type(c, n))

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *s) { return status(snapshot_take(c, s)); }
fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate s) {
    return status(snapshot_restore(c, s));
}
fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *s) {
    return status(snapshot_free(c, s));
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate s, size_t *size) {
    return status(snapshot_size(c, s, size));
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate s, fmi2Byte bytes[], size_t size) {
    return status(snapshot_serialize(c, s, bytes, size));
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *s) {
    return status(snapshot_deserialize(c, bytes, size, s));
}

/* Hosts reject an FMU that lacks any function of the interface, offered or not. */
#define NOT_OFFERED(name, ...)                                                                     \
    fmi2Status fmi2##name(__VA_ARGS__) { return status(refuse(c, #name " is not offered")); }

NOT_OFFERED(CancelStep, fmi2Component c)
NOT_OFFERED(GetDirectionalDerivative, fmi2Component c, const fmi2ValueReference unknowns[],
            size_t m, const fmi2ValueReference knowns[], size_t n, const fmi2Real seed[],
            fmi2Real result[])
NOT_OFFERED(SetRealInputDerivatives, fmi2Component c, const fmi2ValueReference vr[], size_t n,
            const fmi2Integer orders[], const fmi2Real values[])
NOT_OFFERED(GetRealOutputDerivatives, fmi2Component c, const fmi2ValueReference vr[], size_t n,
            const fmi2Integer orders[], fmi2Real values[])
NOT_OFFERED(EnterEventMode, fmi2Component c)
NOT_OFFERED(EnterContinuousTimeMode, fmi2Component c)
NOT_OFFERED(NewDiscreteStates, fmi2Component c, fmi2EventInfo *event)
NOT_OFFERED(CompletedIntegratorStep, fmi2Component c, fmi2Boolean no_rollback, fmi2Boolean *event,
            fmi2Boolean *terminate)
NOT_OFFERED(SetTime, fmi2Component c, fmi2Real time)
NOT_OFFERED(SetContinuousStates, fmi2Component c, const fmi2Real values[], size_t n)
NOT_OFFERED(GetContinuousStates, fmi2Component c, fmi2Real values[], size_t n)
NOT_OFFERED(GetDerivatives, fmi2Component c, fmi2Real values[], size_t n)
NOT_OFFERED(GetEventIndicators, fmi2Component c, fmi2Real values[], size_t n)
NOT_OFFERED(GetNominalsOfContinuousStates, fmi2Component c, fmi2Real values[], size_t n)

/* The standard's answer to a status that is not available is fmi2Discard. */
fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    if (!c || !value) return fmi2Error;
    if (kind != fmi2LastSuccessfulTime) return fmi2Discard;
    *value = ((Instance *)c)->values[TIME];
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (!c || !value) return fmi2Error;
    *value = fmi2False;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

#define NO_STATUS(name, Type)                                                                      \
    fmi2Status fmi2##name(fmi2Component c, const fmi2StatusKind kind, Type *value) {               \
        return c ? fmi2Discard : fmi2Error;                                                        \
    }

NO_STATUS(GetStatus, fmi2Status)
NO_STATUS(GetIntegerStatus, fmi2Integer)
NO_STATUS(GetStringStatus, fmi2String)
