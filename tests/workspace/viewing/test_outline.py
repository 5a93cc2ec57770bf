import pytest

from hsaudio.workspace.viewing.outline import Outline


def test_the_spectrogram_looks_the_same_from_any_page(normal):
    outline = Outline(normal.recording)
    earlier, later = outline.levels_db(1, 5, 80, 12), outline.levels_db(3, 7, 80, 12)
    assert later[:, :40] == pytest.approx(earlier[:, 40:], abs=0.1)
