"""Colour classes for a measure of distortion, shared by layers, the preview and print."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from .text import degrees_text, error_text, tr

_NOISE = {True: 2e-7, False: 1e-5}
"""Ranges below this are rounding: for a scale, which rasters hold in 32 bits, and for an angle."""

# Blue against orange and one hue of purple stay apart for colour-blind readers.
_BELOW = ((235, 242, 247), (166, 203, 227), (94, 156, 201), (44, 102, 163))
_ABOVE = ((252, 243, 229), (250, 205, 140), (236, 148, 72), (192, 88, 30))
_RISING = ((250, 247, 251), (214, 200, 229), (166, 136, 196), (112, 72, 156))
_TRUE = (244, 244, 241)

Colour = tuple[int, int, int]


def title_of(measure: str) -> str:
    return {
        "h": tr("Scale along the meridian"),
        "k": tr("Scale along the parallel"),
        "a": tr("Largest scale"),
        "b": tr("Smallest scale"),
        "area": tr("Area scale"),
        "omega": tr("Angular deformation Ω"),
        "convergence": tr("Meridian convergence"),
        "scale_error": tr("Scale error"),
    }[measure]


def is_scale(measure: str) -> bool:
    return measure not in ("omega", "convergence")


def true_value(measure: str) -> float:
    """The measure where nothing is distorted."""
    return 1.0 if is_scale(measure) and measure != "scale_error" else 0.0


def label_of(measure: str, value: float, largest: float | None = None) -> str:
    """A value as people say it: a scale of 1.02 is ``+2%``."""
    if not is_scale(measure):
        return degrees_text(value)
    return error_text(value - true_value(measure), largest, signed=True)


@dataclass(frozen=True)
class Classes:
    measure: str
    breaks: tuple[float, ...]
    """Round values, in rising order. There is one class more than there are breaks."""
    colours: tuple[Colour, ...]
    labels: tuple[str, ...]

    @classmethod
    def of(cls, measure: str, values: Array) -> Classes:
        """Classes that suit these values. A constant measure gets a single one."""
        values = np.asarray(values, dtype=float)
        true = true_value(measure)
        errors = values[np.isfinite(values)] - true
        if not errors.size or np.ptp(errors) < _NOISE[is_scale(measure)]:
            error = (
                round(float(np.mean(errors)), 7 if is_scale(measure) else 5) if errors.size else 0
            )
            label = tr("{value} everywhere").format(value=label_of(measure, true + error))
            return cls(measure, (), (_TRUE,), (label,))
        steps = _breaks(errors)
        largest = max(map(abs, steps))
        names = [label_of(measure, true + step, largest) for step in steps]
        labels = (
            tr("under {value}").format(value=names[0]),
            *(tr("{low} to {high}").format(low=a, high=b) for a, b in zip(names, names[1:])),
            tr("over {value}").format(value=names[-1]),
        )
        return cls(measure, tuple(true + step for step in steps), _colours(measure, steps), labels)


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 … that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return float(f"{next(m for m in (1, 2, 5, 10) if m * power >= least * (1 - 1e-9)) * power:.1g}")


def _breaks(errors: Array) -> list[float]:
    low, high = float(errors.min()), float(errors.max())
    lower, upper = np.quantile(np.abs(errors), (0.25, 0.9))
    if max(-low, high) > 0.5 and upper > 4 * lower and low * high <= 0.01 * high**2:
        # A world map: most of it is nearly true, and its edges are not at all. So steps grow.
        ladder = [round_step(max(-low, high, 1e-9) / 400)]
        ladder = [min(ladder[0], round_step(max(lower, upper / 200) / 3))]
        while len(ladder) < 7:
            ladder.append(round_step(ladder[-1] * 1.5))
        steps = [*(-step for step in ladder[::-1]), 0.0, *ladder]
    else:
        step = round_step((high - low) / 10)
        first = math.floor(low / step)
        steps = [float(f"{(first + i) * step:.12g}") for i in range(12)]
    margin = (high - low) * 1e-6
    return [s for s in steps if low + margin < s < high - margin] or [(low + high) / 2]


def _colours(measure: str, steps: list[float]) -> tuple[Colour, ...]:
    if measure == "omega":
        return tuple(_along(_RISING, i / len(steps)) for i in range(len(steps) + 1))
    below = sum(step <= 0 for step in steps) + (steps[-1] < 0)
    above = len(steps) + 1 - below
    depth = max(below, above, 3) - 0.5
    return (
        *(_along(_BELOW, (i + 0.5) / depth) for i in reversed(range(below))),
        *(_along(_ABOVE, (i + 0.5) / depth) for i in range(above)),
    )


def _along(ramp: tuple[Colour, ...], share: float) -> Colour:
    stops = np.linspace(0, 1, len(ramp))
    red, green, blue = (round(float(np.interp(share, stops, band))) for band in zip(*ramp))
    return red, green, blue
