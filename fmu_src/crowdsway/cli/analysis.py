"""The commands that answer a question about one case."""

from typing import Annotated, Literal

import typer

from crowdsway.cli import summaries
from crowdsway.cli.console import (
    CaseArgument,
    Csv,
    EngineOption,
    InputOption,
    Json,
    Plot,
    Walkers,
    exit_unless,
    progress_bar,
    report,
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
    input: InputOption = "acceleration",
    csv: Csv = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Measure the paper's threshold through fmpy."""
    from crowdsway.analysis.validate import validate
    from crowdsway.cli.preparing import prepared, save

    loaded = prepared(case, csv, plot)
    with progress_bar("Coupling both FMUs in fmpy") as progress:
        found = validate(loaded, engine=engine, seeds=seeds, input=input, progress=progress)
    save(found.found, csv, plot)
    report(as_json, found.to_dict(), *summaries.validation(found))
    exit_unless(found.passed)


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

    found = stability(prepared(case, csv, plot, model, control, one_way=True))
    save(found, csv, plot)
    report(as_json, found.to_dict(), *summaries.stability(found))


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
    from crowdsway.analysis.simulate import simulate
    from crowdsway.cli.preparing import prepared, save

    loaded = prepared(
        case,
        csv,
        plot,
        model,
        control,
        one_way=True,
        walkers=walkers,
        seed=seed,
        duration=duration,
        step=step,
    )
    with progress_bar("Simulating") as progress:
        run = simulate(loaded, engine=engine, progress=progress)
    data, synchrony = run.to_dict(), None
    if diagnostics:
        from crowdsway.analysis.diagnostics import diagnose, observe

        synchrony = diagnose(observe(loaded.varied(run={"duration": run.duration}), engine=engine))
        data["diagnostics"] = synchrony.to_dict()
    save(run, csv, plot)
    report(as_json, data, *summaries.simulation(run, synchrony))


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
    from crowdsway.analysis.threshold import threshold
    from crowdsway.cli.preparing import prepared, save

    loaded = prepared(case, csv, plot, model, control, one_way=True)
    with progress_bar("Searching") as progress:
        found = threshold(
            loaded, seeds=seeds, most_walkers=max_walkers, engine=engine, progress=progress
        )
    save(found, csv, plot)
    data = found.to_dict() | {"stability_limit": found.stability_limit}
    report(as_json, data, *summaries.threshold(found))
