import pytest

from hsaudio.formats.labels import read_labels


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a label file, whose name gives nothing away."""

    def read(content, **options):
        data = content.encode() if isinstance(content, str) else content
        (path := tmp_path / "labels").write_bytes(data)
        return read_labels(path, **options)

    return read
