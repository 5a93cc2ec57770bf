"""Heart sounds as a latent chain of arrivals, after the arrival-chain thesis.

The timing map holds, for each systole and period, the mean product of four copies of a pseudo
Wigner-Ville distribution, shifted to land on S1, S2 and the next two. Windows of that distribution
are scored under Kotz's multivariate Laplace law, and those of the energy under Yu's. The rest is
left open in the thesis, or changed.

Features run at 250 Hz, not 500. The map has steps of 8 ms, and periods of 1.8 to 4.5 systoles, not
4, for slow hearts. Gaussians are 20 ms wide for the energy, as the thesis's 100 ms hides S2, and 12
ms for the lags and for smoothing the map.

To even out peaks, the distribution's floor is 12 times its mean; the map's kernel is 0.2 by 0.4 s,
and its median is taken off. Inhibition has a fourth-power norm and a gain of 3; no cell suppresses
itself or its near neighbours.

A window scores a likelihood ratio against a background law, weighted by 0.4, or 0.03 for energy.
The distribution is averaged into 8 by 5 cells. Intervals follow the map's marginals, cut off under
100 ms. At a cost, a chain may break and restart.
"""
