"""The recordings that `hsaudio demo` opens."""

from hsaudio.synthetic.heart import Heart

DEMOS = {
    "normal": Heart(noise_db=-24),
    "child": Heart(bpm=124, s2_db=0, noise_db=-22),
    "murmur": Heart(bpm=84, murmur_db=-7, noise_db=-24),
    "split-s2": Heart(bpm=66, split_s=0.05, noise_db=-24),
    "s3": Heart(bpm=78, s3_db=-11, noise_db=-24),
    "irregular": Heart(bpm=82, irregularity=0.2, noise_db=-24),
    "noisy": Heart(bpm=76, noise_db=-12, breathing_db=-4, hum_db=-10),
}
