"""What every built-in denoiser and canceller must do, whatever its method."""

import numpy as np
import pytest

from hsaudio.dsp import rms
from hsaudio.plugin import Job, Recording
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_processor
from hsaudio.synthetic import Heart, synthesize

DENOISERS = ("learned", "hum", "wavelet", "packets", "pursuit", "average", "state-space")
METHODS = [Method("denoiser", name) for name in DENOISERS]
METHODS += [Method("canceller", name) for name in ("learned", "prediction")]
NOISE = np.random.default_rng(0).standard_normal(4000)
REGISTRY = Registry()

pytestmark = pytest.mark.parametrize("method", METHODS, ids=lambda m: f"{m.kind}-{m.name}")


def process(method, recording, *marks):
    return run_processor(REGISTRY, method, Job(recording, *marks)).samples


@pytest.mark.parametrize(
    ("samples", "rate_hz"),
    [
        pytest.param(np.zeros(9000), 4000, id="silence"),
        pytest.param(np.full(9000, 0.3), 4000, id="offset"),
        pytest.param(np.sign(NOISE), 2000, id="clipped"),
        pytest.param(np.r_[np.zeros(4000), 1, np.zeros(4000)], 4000, id="one click"),
        pytest.param(0.1 * NOISE[:200], 4000, id="50 ms"),
        pytest.param(NOISE[:1], 44100, id="one sample"),
        pytest.param(1e-30 * NOISE, 2000, id="vanishingly faint"),
        pytest.param(NOISE[:200], 100, id="100 Hz"),
    ],
)
def test_odd_sound_comes_out_no_louder(method, samples, rate_hz):
    assert rms(process(method, Recording(samples, rate_hz))) <= 1.2 * rms(samples)


@pytest.mark.parametrize("rate_hz", [1000, 11025, 192000])
def test_the_heart_is_kept_in_place_or_removed_at_any_rate(method, rate_hz):
    made = synthesize(Heart(bpm=90, noise_db=-20), 3.3, rate_hz)
    result = process(method, made.recording, made.marks)
    wanted = made.clean if method.kind == "denoiser" else 0
    assert rms(result - wanted) < 0.2 * rms(made.clean)


def test_scale_does_not_matter(method):
    made = synthesize(Heart(bpm=90, noise_db=-12), 3, 2000)
    faint = made.recording.with_samples(made.recording.samples / 1024)
    loud = process(method, made.recording, made.marks)
    assert rms(1024 * process(method, faint, made.marks) - loud) < 0.02 * rms(loud)
