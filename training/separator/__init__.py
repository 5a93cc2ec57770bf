"""Train the network behind the learned denoiser and canceller.

A tenth of the subjects is held out for choosing settings. The clearest hearts and those with
murmurs are drawn most, and one in six gets a made-up third or fourth sound, split, click or murmur.
A sixth of the examples is a heart alone or has no heart. Rooms and frequency responses are random,
and speeds run from 0.75 to 1.25.

The training hearts hold breath and voices of their own. Taken as they are, they teach a network to
leave real recordings untouched, however well it scores on mixtures. So loud bursts that do not
repeat with the labelled cycle are first moved from each heart to its noise.
"""
