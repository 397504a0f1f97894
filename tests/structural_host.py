"""A structural solver of our own that steps an FMU in each of the ways that real ones do."""

import numpy as np
from scipy.linalg import expm
from scipy.signal import butter, lfilter

from crowdsway.theory.linear import LinearSystem

STYLES = {
    # The order of the exchange, the integrator, `input_timing`, and the lag that results.
    "in turn, Newmark": ("in turn", "Newmark", 0, 0.0),
    "in turn, held": ("in turn", "held", 0, -0.5),
    "in turn, held both ways": ("in turn", "held", 2, 0.0),
    "side by side, held": ("side by side", "held", 0, 0.5),
    "side by side, Newmark": ("side by side", "Newmark", 0, 1.0),
    "in turn, timing 1": ("in turn", "Newmark", 1, 1.0),
    "iterated": ("iterated", "Newmark", 0, -1.0),
    "iterated, timing 1": ("iterated", "Newmark", 1, 0.0),
}
MOTIONS = ("displacement", "velocity", "acceleration")


def _transition(structure, integrator, h, gamma):
    """From displacements, velocities, accelerations and the new forces to the next three."""
    m, c, k = structure.mass, structure.damping, structure.stiffness
    u, v, a, f = np.split(np.eye(4 * len(m)), 4)
    if integrator == "held":
        system = np.zeros((3 * len(m),) * 2)
        system[: 2 * len(m)] = np.hstack(
            [structure.state_matrix(), np.vstack([0 * m, np.linalg.inv(m)])]
        )
        u, v, _ = np.split(expm(system * h) @ np.vstack([u, v, f]), 3)
        return np.vstack([u, v, np.linalg.solve(m, f - c @ v - k @ u)])
    beta = (gamma + 0.5) ** 2 / 4
    u, v = u + h * v + (0.5 - beta) * h * h * a, v + (1 - gamma) * h * a
    a = np.linalg.solve(m + gamma * h * c + beta * h * h * k, f - c @ v - k @ u)
    return np.vstack([u + beta * h * h * a, v + gamma * h * a, a])


def run(
    host,
    case,
    style,
    step,
    duration,
    gamma=0.5,
    scales=(1, 1, 1),
    filter_hz=None,
    start=0.0,
    **parameters,
):
    """The time and the modal displacements. `scales` multiply the FMU's input, force and time."""
    order, integrator, timing, _ = STYLES[style]
    structure = LinearSystem(case).structure()
    size, modes = len(structure.mass), len(case.bridge.modes)
    matrix, fmu = _transition(structure, integrator, step, gamma), host.fmu
    inputs, forces = (
        [v for name, v in host.variables.items() if name.startswith(names)]
        for names in (MOTIONS, "force")
    )
    first = size * MOTIONS.index(inputs[0].name.partition("_")[0])
    inputs, forces = ([v.valueReference for v in own] for own in (inputs, forces))
    host.start(input_timing=timing, **parameters)
    state, force, rows = np.zeros(3 * size), np.zeros(size), []
    state[size] = start
    smoothing = butter(2, filter_hz, fs=1 / step) if filter_hz else None
    memory = np.zeros((2, modes))

    def crowd(index, state):
        nonlocal memory
        sent = state[first : first + modes]
        if smoothing:
            (sent,), memory = lfilter(*smoothing, sent[None], 0, memory)
        host.call("setReal", inputs, (scales[0] * sent).tolist())
        fmu.doStep(index * step * scales[2], step * scales[2])
        return np.append(scales[1] * np.array(host.call("getReal", forces)), np.zeros(size - modes))

    handle = host.call("getFMUstate")
    for index in range(round(duration / step) + 1):
        rows.append(state[:modes])
        if order == "iterated":
            host.save_again(handle)
            trial = crowd(index, matrix @ np.append(state, force))
            host.call("setFMUstate", handle)
            applied = force = crowd(index, matrix @ np.append(state, trial))
        else:
            older, force = force, crowd(index, state)
            applied = older if order == "side by side" else force
        state = matrix @ np.append(state, applied)
    fmu.reset()
    return step * np.arange(len(rows)), np.array(rows)


def growth_rate(time, sway):
    _, early, late = sway[: sway.size // 3 * 3].reshape(3, -1) ** 2 @ np.hanning(sway.size // 3)
    return np.log(late / early) / (2 * time[sway.size // 3])
