"""The page of all the paper's computed figures."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from crowdsway.case.schema import Case
from crowdsway.case.storage import load_case, shipped_cases
from crowdsway.files import check_targets, write_files
from crowdsway.paper_figures import closed_forms, onsets, walkers
from crowdsway.paper_figures.plate import Plate
from crowdsway.paper_figures.sweeps import SIZES, sweep
from crowdsway.parallel import Progress, no_progress
from crowdsway.report.figures import data_uri, image_bytes, panels, styled
from crowdsway.templates import render


def paper(out: str | Path, *, progress: Progress = no_progress) -> Path:
    """Recompute the paper's figures into `out`, with their data as CSV, and return `index.html`."""
    page = Path(out) / "index.html"
    check_targets([page])
    fig3, fig4, fig8 = (load_case(shipped_cases()[f"paper-fig{k}"]) for k in (3, 4, 8))
    fig4_sweep = cache(lambda: sweep(fig4, SIZES))
    jobs: list[tuple[float, Callable[[], Plate]]] = [
        (1, lambda: closed_forms.limit_cycle(fig8)),
        (1, lambda: closed_forms.balance(fig3, _published(fig3))),
        (4, lambda: onsets.figure3(fig3, _published(fig3))),
        (12, lambda: onsets.figure4(fig4, fig4_sweep(), _published(fig4))),
        (10, lambda: onsets.bump(fig4)),
        (
            1,
            lambda: walkers.colour_plots(
                "fig5",
                "Fig. 5: Van der Pol walkers before and after the onset",
                fig4,
                (160, 166, 190),
            ),
        ),
        (1, lambda: onsets.figure6(fig4_sweep())),
        (1, lambda: closed_forms.strip(fig3)),
        (10, lambda: onsets.figure8(fig8, _published(fig8))),
        (
            1,
            lambda: walkers.colour_plots(
                "fig9", "Fig. 9: pendulum walkers before and after the onset", fig8, (140, 170, 260)
            ),
        ),
        (25, lambda: onsets.basins(fig3, _published(fig3))),
        (5, lambda: walkers.animation(fig8, 260)),
    ]
    plates, done = [], 0.0
    with styled():
        for weight, job in jobs:
            plates.append(job())
            done += weight
            progress(done / sum(weight for weight, _ in jobs))
        figure, axes = panels(height=3.3)
        onsets.onset_panel(axes, sweep(fig3, SIZES), _published(fig3))
        files: dict[str, bytes | str] = {"threshold.png": image_bytes(figure)}
    for plate in plates:
        files[f"{plate.name}.{plate.kind}"] = plate.image
        files |= {f"{plate.name}{rest}.csv": text for rest, text in plate.tables.items()}
    files[page.name] = render("paper_figures/page.html", plates=plates, data_uri=data_uri)
    write_files({page.with_name(name): content for name, content in files.items()})
    return page


def _published(case: Case) -> int:
    assert case.reference
    return case.reference.walkers
