"""Dimensioned sketches of the built-in problems, drawn to scale from a design."""

from collections.abc import Mapping
from typing import Any

import numpy as np

_STEEL, _EDGE, _ACCENT = "#c5cedb", "#33404f", "#c8402c"
Values = Mapping[str, float]  # the variables and the parameters
Place = tuple[float, float]


def _dimension(
    ax: Any, start: Place, end: Place, name: str, values: Values, side: Place, unit: str = "in"
) -> None:
    """A double arrow, labelled `side` points from its middle."""
    ax.annotate(
        "",
        start,
        end,
        arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7},
    )
    _label(
        ax,
        ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2),
        f"{name} \u2248 {values[name]:.4g} {unit}",
        side,
    )
    ax.update_datalim([start, end])


def _label(ax: Any, place: Place, text: str, side: Place, leader: bool = False) -> None:
    across = "center" if side[0] == 0 else "left" if side[0] > 0 else "right"
    arrow = {"arrowstyle": "-", "linewidth": 0.6} if leader else None
    ax.annotate(
        text,
        place,
        side,
        textcoords="offset points",
        ha=across,
        va="center",
        fontsize=9,
        arrowprops=arrow,
    )


def _block(
    ax: Any,
    left: float,
    bottom: float,
    width: float,
    height: float,
    colour: str = _STEEL,
    hatch: str = "",
) -> None:
    across, up = left + width * np.array([0, 1, 1, 0]), bottom + height * np.array([0, 0, 1, 1])
    ax.fill(across, up, facecolor=colour, edgecolor=_EDGE, hatch=hatch, linewidth=0.8)


def _load(ax: Any, start: Place, end: Place, text: str) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": _ACCENT, "linewidth": 2})
    _label(ax, ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), text, (10, 0))
    ax.update_datalim([start, end])


def welded_beam(ax: Any, v: Values) -> None:
    h, weld, t, b, span = (v[name] for name in ("h", "l", "t", "b", "length"))
    _block(ax, -weld - 1, -t / 2 - 1.5, weld + 1, t + 3, "white", "///")
    _block(ax, -weld, -t / 2, weld + span, t)
    for bottom in (t / 2, -t / 2 - h):
        _block(ax, -weld, bottom, weld, h, _ACCENT)
    _dimension(ax, (-weld, t / 2 + 2.2), (0, t / 2 + 2.2), "l", v, (0, 8))
    _dimension(ax, (0, -t / 2 - 1), (span, -t / 2 - 1), "length", v, (0, -9))
    _dimension(ax, (span / 2, -t / 2), (span / 2, t / 2), "t", v, (5, 0))
    _label(ax, (0, t / 2 + h / 2), f"weld h \u2248 {h:.4g} in", (18, 14), leader=True)
    _load(ax, (span, t / 2 + 3), (span, t / 2), f"{v['load']:g} lb")
    _block(ax, span + 3, -t / 2, b, t)
    _label(ax, (span + 3 + b, 0), f"b \u2248 {b:.4g} in\n(end view)", (12, 0), leader=True)


def pressure_vessel(ax: Any, v: Values) -> None:
    radius, half = v["radius"], v["length"] / 2
    turn = np.linspace(-np.pi / 2, np.pi / 2, 60)
    for sign in (1, -1):
        reach = np.repeat([radius, radius + v["head"]], len(turn))
        angle = np.concatenate([turn, turn[::-1]])
        ax.fill(
            sign * (half + reach * np.cos(angle)),
            reach * np.sin(angle),
            facecolor=_STEEL,
            edgecolor=_EDGE,
            linewidth=0.8,
        )
        _block(ax, -half, sign * radius, 2 * half, sign * v["shell"])
        ax.plot([sign * half] * 2, [-radius, radius], ":", color=_EDGE, linewidth=0.8)
    _dimension(ax, (-half, -1.3 * radius), (half, -1.3 * radius), "length", v, (0, -9))
    _dimension(ax, (0, 0), (0, radius), "radius", v, (5, 0))
    _label(
        ax,
        (-half / 2, radius + v["shell"]),
        f"shell \u2248 {v['shell']:.4g} in",
        (0, 18),
        leader=True,
    )
    _label(
        ax,
        (half + 0.5 * radius, 0.87 * radius + v["head"]),
        f"head \u2248 {v['head']:.4g} in",
        (0, 26),
        leader=True,
    )


def spring(ax: Any, v: Values) -> None:
    wire, radius, turns = v["d"], v["D"] / 2, v["N"] + 2
    pitch, circle = 2 * wire, np.linspace(0, 2 * np.pi, 30)
    along = np.linspace(0, turns, int(60 * turns))
    ax.plot(pitch * along, radius * np.cos(2 * np.pi * along), color=_EDGE, linewidth=1)
    for half in range(int(2 * turns) + 1):
        centre = pitch * half / 2, radius * (-1) ** half
        ax.fill(
            centre[0] + wire / 2 * np.cos(circle),
            centre[1] + wire / 2 * np.sin(circle),
            facecolor=_STEEL,
            edgecolor=_EDGE,
            zorder=3,
        )
    _dimension(ax, (-2 * wire, -radius), (-2 * wire, radius), "D", v, (-5, 0))
    _label(ax, (2 * pitch, radius + wire / 2), f"d \u2248 {wire:.4g} in", (0, 20), leader=True)
    _label(
        ax,
        (pitch * turns / 2, -radius - wire),
        f"N \u2248 {v['N']:.4g} active coils, and 2 at the ends",
        (0, -10),
    )


def three_bar_truss(ax: Any, v: Values) -> None:
    size, widest = v["length"], max(v["A1"], v["A2"], 1e-9)
    _block(ax, -1.15 * size, size, 2.3 * size, 0.08 * size, "white", "///")
    for top, name in ((-size, "A1"), (0, "A2"), (size, "A1")):
        ax.plot(
            [top, 0], [size, 0], color=_EDGE, linewidth=7 * v[name] / widest, solid_capstyle="butt"
        )
    _label(ax, (size / 2, size / 2), f"A1 \u2248 {v['A1']:.4g} cm\u00b2", (14, -4))
    _label(ax, (0, 0.85 * size), f"A2 \u2248 {v['A2']:.4g} cm\u00b2", (6, 0))
    _dimension(ax, (-1.25 * size, 0), (-1.25 * size, size), "length", v, (-5, 0), "cm")
    _load(ax, (0, 0), (0.3 * size, -0.3 * size), f"{v['load']:g} kN")
