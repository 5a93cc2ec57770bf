"""Train the network behind the learned denoiser and canceller.

Real hearts hold breath and hiss of their own. Taken as they are, they teach a network to leave
real recordings untouched, however well it scores on mixtures. So whatever does not repeat with
the labelled beats is first moved from each heart to its noise.
"""
