"""The commands that answer a question about one case."""

from typing import Annotated, Literal

import typer

from crowdsway.cli.console import (
    CaseArgument,
    Csv,
    EngineOption,
    Json,
    Plot,
    Walkers,
    progress_bar,
    report,
    table,
)

Model = Annotated[str | None, typer.Option(help="Another gait law, with its default properties.")]
Control = Annotated[
    Literal["relative", "absolute"] | None, typer.Option(help="Foot placement's control.")
]


def validate(
    engine: EngineOption = "native",
    seeds: Annotated[
        int | None, typer.Option(help="Crowds to try.  [default: 3; 1 with Python]")
    ] = None,
    case: Annotated[str, typer.Option(help="A variant of the paper's case.")] = "paper-fig3",
    csv: Csv = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Measure the paper's threshold through fmpy."""
    from crowdsway.cli.preparing import prepared, save
    from crowdsway.cosim.validate import TOLERANCE, validate

    loaded = prepared(case, csv, plot)
    with progress_bar("Coupling both FMUs in fmpy") as progress:
        found = validate(loaded, engine=engine, seeds=seeds, progress=progress)
    save(found.found, csv, plot)
    low, high = (size or "none" for size in found.found.interval)
    measured = f"{found.critical_walkers} walkers (seeds: {low} to {high})"
    rest = "stays quiet" if found.quiet_from_rest else "also locks"
    rows = [
        (
            "Measured threshold",
            measured if found.critical_walkers else f"none up to {found.found.searched_up_to}",
        ),
        ("The paper's", found.published),
        ("Closed form (the orbit exists)", f"{found.closed_form:.1f}"),
        (
            "The locked orbit turns stable",
            f"{found.transversal:.1f}" if found.transversal else "never",
        ),
    ]
    report(
        as_json,
        found.to_dict(),
        table(rows),
        f"Protocol: {found.protocol}",
        f"A deck at rest {rest}: with {loaded.walkers} walkers its amplitude ends at {found.rest_amplitude:.1g}.",
        f"{'PASSED: within' if found.passed else 'FAILED: not within'} {TOLERANCE:.0%} of {found.published}.",
    )
    raise typer.Exit(0 if found.passed else 1)


def stability(
    case: CaseArgument,
    model: Model = None,
    control: Control = None,
    csv: Csv = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Find the critical crowd from eigenvalues."""
    from crowdsway.cli.preparing import prepared, save
    from crowdsway.theory.stability import stability

    found = stability(prepared(case, csv, plot, model, control))
    save(found, csv, plot)
    data, critical = found.to_dict(), found.critical_walkers
    rows = [
        (
            f"{s['frequency']:.4f} Hz",
            f"{s['damping_ratio']:+.3%} damping",
            f"{s['growth_rate']:+.4g} 1/s",
        )
        for s in data["eigenvalues"]
    ]
    report(
        as_json,
        data,
        f"Critical crowd: {critical:.1f} walkers; mode {found.mode} goes first, at {found.frequency:.4g} Hz."
        if critical
        else "No onset: no crowd size is unstable under this model.",
        "That is more than the deck can hold." if found.beyond_capacity else None,
        f"Method: {found.method}, with {found.case.crowd.model} walkers.",
        f"With {data['walkers']} walkers:\n{table(rows)}"
        if rows
        else "From there a locked wobble can last; a deck at rest may stay quiet beyond it.",
    )


def simulate(
    case: CaseArgument,
    walkers: Walkers = None,
    seed: Annotated[int | None, typer.Option(help="Pick another crowd.")] = None,
    duration: Annotated[float | None, typer.Option(help="In s.")] = None,
    step: Annotated[float | None, typer.Option(help="The communication step, in s.")] = None,
    model: Model = None,
    control: Control = None,
    engine: EngineOption = "native",
    diagnostics: Annotated[
        bool, typer.Option("--diagnostics", help="Add measures of synchrony.")
    ] = False,
    csv: Csv = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Run a case once."""
    from crowdsway.cli.preparing import prepared, save
    from crowdsway.cosim.simulate import simulate

    loaded = prepared(
        case, csv, plot, model, control, walkers=walkers, seed=seed, duration=duration, step=step
    )
    with progress_bar("Simulating") as progress:
        run = simulate(loaded, engine=engine, progress=progress)
    data, rows = run.to_dict(), list[tuple[str, str]]()
    if run.peak_acceleration is not None:
        rows += [
            ("Peak acceleration", f"{run.peak_acceleration:.4g} m/s²"),
            ("Amplitude (last tenth)", f"{run.amplitude:.4g} m"),
        ]
    rows += [("Frequency (last tenth)", f"{run.frequency:.4g} Hz")] if run.frequency else []
    rows += [("Order parameter (last tenth)", f"{run.order_parameter:.3f}")]
    rows += (
        [("Growth rate of free sway", f"{run.growth_rate:+.4g} 1/s")]
        if run.growth_rate is not None
        else []
    )
    rows += [("Walkers who fell", str(run.fallen))] if run.fallen else []
    if diagnostics:
        from crowdsway.cosim.diagnostics import diagnose, observe

        data["diagnostics"] = diagnose(
            observe(loaded.replace(run={"duration": run.duration}), engine=engine)
        ).to_dict()
        extra = [
            (k, v)
            for k, v in data["diagnostics"].items()
            if v is not None and k != "order_parameter"
        ]
        rows += [(name.replace("_", " ").capitalize(), f"{value:.4g}") for name, value in extra]
    save(run, csv, plot)
    at_rest = not run.history.acceleration.any() and run.walkers
    report(
        as_json,
        data,
        f"{loaded.name}: {run.walkers} {loaded.crowd.model} walkers, seed {run.seed}, {run.duration:g} s.",
        "UNSTABLE: the sway grows without bound, and this linear model cannot tell how large it gets."
        if run.unstable
        else None,
        table(rows),
        "Nothing started the deck moving: give bridge.initial_displacement." if at_rest else None,
    )


def threshold(
    case: CaseArgument,
    seeds: Annotated[int, typer.Option(help="How many crowds to try.")] = 5,
    max_walkers: Annotated[int | None, typer.Option(help="Where the search ends.")] = None,
    model: Model = None,
    control: Control = None,
    engine: EngineOption = "native",
    csv: Csv = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Find the critical crowd by simulation."""
    from crowdsway.cli.preparing import prepared, save
    from crowdsway.cosim.threshold import threshold
    from crowdsway.theory.stability import stability_limit

    loaded = prepared(case, csv, plot, model, control)
    with progress_bar("Searching") as progress:
        found = threshold(
            loaded, seeds=seeds, most_walkers=max_walkers, engine=engine, progress=progress
        )
    save(found, csv, plot)
    limit, data = stability_limit(loaded), found.to_dict()
    low, high = (size or f"over {found.searched_up_to}" for size in found.interval)
    report(
        as_json,
        data | {"stability_limit": limit},
        f"Critical crowd: {found.critical_walkers} walkers (median of {seeds} seed(s): {low} to {high})."
        if found.critical_walkers
        else f"No onset up to {found.searched_up_to} walkers"
        + (f" for most seeds; the lowest is {low}." if found.interval[0] else "."),
        f"Stability limit, without time stepping: {limit:.1f}." if limit else None,
        f"For comparison: {loaded.reference.walkers}, {loaded.reference.source}."
        if loaded.reference
        else None,
        f"Wobbling means that {data['criterion']}.",
        "Near this limit sway grows slowly, so it is seen only with a larger crowd."
        if limit and loaded.crowd.gait.linear
        else None,
        "A lock below the stability limit does not last: lengthen run.duration."
        if loaded.crowd.model == "van-der-pol" and (found.critical_walkers or 1e9) < (limit or 0)
        else None,
    )
