"""Wavelet denoising by thresholds, with the rules and rescalings that Messer (2001) compares."""

from typing import Literal

import numpy as np
import pywt

from hsaudio.plugin import Floats, UsageError

Rule = Literal["rigrsure", "heursure", "sqtwolog", "minimaxi"]
Rescaling = Literal["sln", "mln", "one"]
Shrinkage = Literal["soft", "hard"]

# The rate that the depths in Messer (2001) are meant for. At a much higher one the finest details
# hold no noise to measure.
MESSER_RATE_HZ = 2500
_NORMAL_MEDIAN_DEVIATION = 0.6745


def wavelet_denoise(
    samples: Floats,
    wavelet: str,
    depth: int,
    *,
    rule: Rule = "rigrsure",
    rescaling: Rescaling = "sln",
    shrinkage: Shrinkage = "soft",
) -> Floats:
    """Threshold the details of a decimated transform, and leave its approximation alone.

    The noise level comes from the finest details (`sln`), from each level's own (`mln`), or is
    taken to be 1 (`one`).
    """
    check_wavelet(wavelet)
    approximation, details = np.array(samples, dtype=float), []
    for _ in range(depth):
        approximation, detail = pywt.dwt(approximation, wavelet)
        details.append(detail)
    for detail in reversed(details):
        sigma = 1.0
        if rescaling != "one":
            sigma = noise_level(detail if rescaling == "mln" else details[0])
        limit = sigma * threshold(detail / sigma, rule, len(samples)) if sigma else 0.0
        kept = shrink(detail, limit, shrinkage)
        approximation = pywt.idwt(approximation[: len(kept)], kept, wavelet)
    return approximation[: len(samples)]


def check_wavelet(name: str) -> None:
    """Raise UsageError unless the name is that of an orthogonal wavelet."""
    if not any(name in pywt.wavelist(family) for family in ("haar", "db", "sym", "coif")):
        raise UsageError(
            f"wavelet must be haar, db1 to db38, sym2 to sym20 or coif1 to coif17, not {name!r}"
        )


def noise_level(coefficients: Floats) -> float:
    """Return the standard deviation of Gaussian noise, unmoved by a few large values."""
    return float(np.median(np.abs(coefficients))) / _NORMAL_MEDIAN_DEVIATION


def white_noise_level(samples: Floats) -> float:
    """Return the standard deviation of white noise under a sound that lies in the lower octaves."""
    return noise_level(pywt.dwt(samples, "sym8")[1])


def shrink(coefficients: Floats, limit: float, shrinkage: Shrinkage) -> Floats:
    """Zero what is within the limit; `soft` also moves the others that far towards zero."""
    if shrinkage == "hard":
        return np.where(np.abs(coefficients) > limit, coefficients, 0)
    return coefficients - np.clip(coefficients, -limit, limit)


def threshold(coefficients: Floats, rule: Rule, signal_length: int) -> float:
    """Return a rule's threshold for one level's coefficients, whose noise level is 1."""
    if rule == "sqtwolog":
        return universal_threshold(signal_length)
    if rule == "minimaxi":
        return 0.3936 + 0.1829 * float(np.log2(signal_length)) if signal_length > 32 else 0.0
    count, squares = len(coefficients), np.sort(coefficients**2)
    ranks = np.arange(1, count + 1)
    risks = count - 2 * ranks + np.cumsum(squares) + (count - ranks) * squares
    least_risky = float(np.sqrt(squares[risks.argmin()]))
    if rule == "rigrsure":
        return least_risky
    sparse = squares.mean() - 1 < np.log2(count) ** 1.5 / np.sqrt(count)
    return universal_threshold(count) if sparse else min(universal_threshold(count), least_risky)


def universal_threshold(count: float) -> float:
    """Return the level that so many values of unit Gaussian noise are unlikely to pass."""
    return float(np.sqrt(2 * np.log(max(count, 1))))
