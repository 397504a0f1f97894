"""An assessment's CSV tables."""

from collections.abc import Iterator, Sequence

from crowdsway.choices import DIRECTIONS
from crowdsway.files import csv_text
from crowdsway.report.remedy_wording import tagged
from crowdsway.report.wording import mode_cell
from crowdsway.results.findings import Results
from crowdsway.results.records import Check, Limit

Rows = Iterator[Sequence[object]]
_LIMIT = "occupancy_density", "stretch_from_m", "stretch_to_m", "stretch_walkers"
_DEVICE = {
    "position": "position_m",
    "offset": "offset_m",
    "direction": "direction",
    "mass": "moving_mass_kg",
    "frequency": "frequency_hz",
    "damping_ratio": "damping_ratio",
    "stiffness": "spring_n_per_m",
    "coefficient": "dashpot_n_s_per_m",
    "stroke": "stroke_amplitude_m",
    "force": "force_amplitude_n",
    "load": "under",
}


def assessment_tables(results: Results) -> dict[str, str]:
    """Each table's text by its file name."""
    return {name: _spreadsheet(rows(results)) for name, rows in TABLES.items()}


def _spreadsheet(rows: Rows) -> str:
    # Without a byte-order mark, spreadsheets on Windows misread the accents and Greek letters.
    return "\ufeff" + csv_text([str(heading) for heading in next(rows)], rows)


def _limit(limit: Limit | None) -> list[object]:
    return [limit.density, *limit.stretch, limit.stretch_walkers] if limit else [None] * 4


def _modes(results: Results) -> Rows:
    keys = "mode", "name", "frequency", "modal_mass", "damping_ratio", "with_dampers"
    yield [
        *keys,
        "governing_check",
        "limited_by",
        *_LIMIT,
        "direction",
        "directions",
        "peak_acceleration",
    ]
    for mode in results.modes:
        governing = (mode.limit.source, mode.limit.cause) if mode.limit else (None, None)
        yield [
            *(getattr(mode, key) for key in keys),
            *governing,
            *_limit(mode.limit),
            mode.direction,
            " ".join(mode.directions),
            mode.peak_acceleration,
        ]


def _checks(results: Results) -> Rows:
    """New columns go at the end, so that spreadsheets that refer to the others keep working."""
    keys = [key for key in Check.model_fields if key not in ("stretch", "load_direction")]
    first, later = keys[: keys.index("remark") + 1], keys[keys.index("remark") + 1 :]
    yield [
        "case",
        *first,
        "formula",
        "validity",
        "sourcing",
        *later,
        *_LIMIT[1:3],
        "load_direction",
        "mode_name",
    ]
    guides = {guide.title: guide for guide in results.guides}
    for check in results.checks:
        inputs = "; ".join(f"{name} = {value:.6g}" for name, value in check.inputs.items())
        cells, guide = dict(check) | {"inputs": inputs}, guides[check.title]
        yield [
            results.name,
            *(cells[key] for key in first),
            *(guide.formula, guide.validity, guide.sourcing),
            *(cells[key] for key in later),
            *(check.stretch or ()),
            check.load_direction or check.direction,
            mode_cell(results, check.mode),
        ]


def _models(results: Results) -> Rows:
    keys = "decides", "applicable", "critical_walkers", "mode", "occupancy_limit", "limited_by"
    yield ["case", "model", *keys, "basis", "searched_up_to", *_LIMIT, "mode_name"]
    for model in results.models:
        cells = (getattr(model, key) for key in (*keys, "basis"))
        yield [
            results.name,
            model.name,
            *cells,
            results.searched_up_to,
            *_limit(model.limit),
            model.mode and mode_cell(results, model.mode),
        ]


def _response(results: Results) -> Rows:
    yield ["model", "density", "walkers", "rms_m_per_s2", "peak_m_per_s2"]
    for model in results.models:
        yield from ([model.name, *dict(point).values()] for point in model.response)


def _probabilities(results: Results) -> Rows:
    yield [
        "model",
        "walkers",
        "samples",
        "event",
        "probability",
        "low",
        "high",
        "median_onset_time_s",
    ]
    events = ["unstable or locked", *(f"above {limit:g} m/s2" for limit in results.comfort_limits)]
    for model in results.models:
        for point in model.points:
            for event, share in zip(events, (point.unstable, *point.exceeds), strict=False):
                yield [
                    model.name,
                    point.walkers,
                    point.samples,
                    event,
                    *dict(share).values(),
                    point.median_onset_time,
                ]


def _situations(results: Results) -> Rows:
    keys = "name", "density", "comfort", "verdict", *DIRECTIONS, "comfort_reached", "stable"
    yield ["remedy", *keys, *(f"{way}_limit" for way in DIRECTIONS)]
    remedied = results.remedy.outcomes if results.remedy else []
    for remedy, each in (
        ("", results.situations),
        *((one.remedy, one.situations) for one in remedied),
    ):
        for one in each:
            yield [remedy, *(getattr(one, key) for key in keys), *map(one.limits.get, DIRECTIONS)]


def _schedule(results: Results) -> Rows:
    yield ["tag", *_DEVICE.values()]
    for tag, device in tagged(results.remedy) if results.remedy else ():
        yield [tag, *(getattr(device, key, None) for key in _DEVICE)]


TABLES = {
    "situations.csv": _situations,
    "schedule.csv": _schedule,
    "modes.csv": _modes,
    "checks.csv": _checks,
    "models.csv": _models,
    "probabilities.csv": _probabilities,
    "response.csv": _response,
}
