"""Sound locators and their labelling rule, after Ahlström (2008).

Noise is added at 30 dB below the sound, a trace is taken every 5 ms, and whatever lies a set number
of standard deviations above its mean is a sound. Each trace's number is the thesis's, but for
`combined`, where its 2 would lie above most of the network's range.

Sounds within 20 ms merge. In gaps over 350 ms the threshold is lowered, twice. The systole is the
first tall mode of the intervals from 170 ms up, and sounds that far apart, within 25%, become S1
and S2.

For T1, each state looks half a window each way, which lets all states share the work for one lag.
"""
