"""The figures that show single walkers: colour plots and the animation."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from crowdsway.analysis.diagnostics import diagnose, observe
from crowdsway.analysis.simulate import simulate
from crowdsway.case.schema import Case
from crowdsway.paper_figures.plate import Plate, columns_csv
from crowdsway.report.figures import BLUE, GREY, RED, image_bytes, panels

ONSET_AMPLITUDE = 0.15


def colour_plots(name: str, title: str, case: Case, sizes: Sequence[int]) -> Plate:
    """Every walker's sway at the end of a run, for a few crowd sizes."""
    figure, axes = panels(1, len(sizes), 3.2)
    tables, orders = {}, []
    for each, walkers in zip(axes, sizes, strict=True):
        seen = observe(case.varied(crowd={"walkers": walkers}), window=40)
        count, reach = seen.sway.shape[1], float(np.abs(seen.sway).max())
        mesh = each.pcolormesh(
            seen.time - seen.time[0],
            np.arange(1, count + 1),
            seen.sway.T / reach,
            cmap="RdBu",
            vmin=-1,
            vmax=1,
        )
        each.set(xlabel="Time", title=f"n = {walkers}")
        orders.append(f"{diagnose(seen).order_parameter:.2f} at n = {walkers}")
        tables[f"-n{walkers}"] = columns_csv(
            {"time": seen.time} | {f"x_{k + 1}": seen.sway[:, k] for k in range(count)}
        )
    axes[0].set_ylabel("Walker")
    figure.colorbar(mesh, label="Sway over the largest")
    caption = (
        "The last 40 time units after a release from y = 1. The order parameter is "
        f"{', '.join(orders)}."
    )
    return Plate(name, title, caption, image_bytes(figure), tables)


def animation(fig8: Case, walkers: int) -> Plate:
    """Pendulum walkers setting a resting deck in motion."""
    case = fig8.varied(crowd={"walkers": walkers}, bridge={"initial_displacement": 0.0})
    history = simulate(case).history
    onset = float(history.time[np.argmax(np.abs(history.displacement[:, 0]) > ONSET_AMPLITUDE)])
    end = onset + 60
    seen = observe(case.varied(run={"duration": end}), window=min(end, 170))
    figure, (left, right) = panels(1, 2, 3.2, width_ratios=(1, 1.2))
    figure.set_dpi(90)
    row = np.arange(seen.sway.shape[1])
    (slab,) = left.fill(
        [-2, 2, 2, -2], [-4, -4, row.size + 3, row.size + 3], color=GREY, alpha=0.25, animated=True
    )
    (dots,) = left.plot(seen.sway[0], row, "o", color=BLUE, markersize=2.5, animated=True)
    left.set(
        xlim=(-2.6, 2.6), xlabel="Lateral position", ylabel="Walker", title="The deck from above"
    )
    right.plot(seen.time, seen.deck, color=GREY, linewidth=0.7)
    (now,) = right.plot([], [], "o", color=RED, animated=True)
    right.set(xlabel="Time", ylabel="Deck displacement")
    canvas, frames, outline = FigureCanvasAgg(figure), [], slab.get_xy().copy()
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for time, deck, sway in zip(seen.time, seen.deck, seen.sway, strict=True):
        canvas.restore_region(background)
        slab.set_xy(outline + np.array([deck, 0]))
        dots.set_xdata(sway + deck)
        now.set_data([time], [deck])
        for artist in (slab, dots, now):
            figure.draw_artist(artist)
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette, movie = frames[0].quantize(64), io.BytesIO()
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(movie, "GIF", save_all=True, append_images=rest, duration=50, loop=0)
    caption = (
        f"{walkers} of Fig. 8's walkers on a deck that starts at rest. It passes an amplitude of "
        f"{ONSET_AMPLITUDE} at t = {onset:.0f}."
    )
    return Plate(
        "onset",
        "Through the onset",
        caption,
        movie.getvalue(),
        {"": columns_csv({"time": seen.time, "deck": seen.deck})},
        "gif",
    )
