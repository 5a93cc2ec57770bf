"""Segmentation by autocorrelation, after Pedrosa (2013).

Morlet magnitudes, summed over 11 scales from 15 to 150 Hz, give one peak per sound. Blocks of 1.5 s
that are far louder than the rest are left out of the timing, though runs may grow through them.

The first peak of the other blocks' autocorrelation that links 70% of the tall peaks is the lag;
failing that the best, if it links 40%. Tall is over 0.1 of the median block's highest, and a link
is within 15% of the lag. The links form separate pairs, two interleaved chains or one chain, which
tells whether the lag is one phase, the whole cycle, or both phases at once.

Pairs a systole apart become S1 and S2. A run that contradicts itself is mended or dropped, and runs
grow from both ends until they meet.

The scales, the 40%, what is tall and what is a link are ours, as are growing through loud blocks
and the timbre model's form: full covariances with a ridge, on features standardised within the
recording. Amplitudes and Haar coefficients count by magnitude, so polarity hardly matters.
"""
