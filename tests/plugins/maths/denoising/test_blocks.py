import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hsaudio_plugins._maths.denoising.blocks import in_blocks


@given(st.integers(1, 2000), st.integers(1, 300))
def test_blocks_are_full_and_join_to_the_whole(length, size):
    samples = np.random.default_rng(length).standard_normal(length).astype(np.float32)
    sizes, shares = set(), []

    def doubled(block):
        sizes.add(len(block))
        return 2 * block

    np.testing.assert_array_equal(in_blocks(samples, doubled, size, shares.append), 2 * samples)
    assert sizes == {min(size, length)}
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_blocks_that_disagree_are_faded_and_their_edges_dropped():
    levels = iter(range(10))

    def next_level_with_bad_edges(block):
        result = np.full(len(block), float(next(levels)))
        result[:20] = result[-20:] = 99
        return result

    joined = in_blocks(np.zeros(3000), next_level_with_bad_edges, 800)[20:-20]
    assert (joined[0], joined[-1]) == (0, 4)
    assert np.abs(np.diff(joined)).max() < 0.03
