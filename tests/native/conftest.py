"""Give each test folders and compiler settings of its own."""

import tempfile

import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The cache's folder, which does not exist yet."""
    folder = tmp_path / "kernels d'été φ"
    scratch = tmp_path / "tmp à part"
    scratch.mkdir()
    monkeypatch.setenv("HAMGEN_CACHE_DIR", str(folder))
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", None)
    for name in ("CC", "HAMGEN_CFLAGS", "XDG_RUNTIME_DIR"):
        monkeypatch.delenv(name, raising=False)
    return folder
