"""A compile cache that is damaged or full costs time, and nothing else."""

import errno

import pytest
from numba.core.caching import IndexDataCacheFile

from pedrun.compile_cache import compiled


def double(x):
    return 2 * x


def start():
    """The function as a new process gets it."""
    return compiled.__wrapped__(double)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_an_empty_or_cut_entry_is_compiled_and_stored_again(tmp_path, caplog, pattern, kept):
    assert start()(2) == 4
    (entry,) = tmp_path.rglob(pattern)
    entry.write_bytes(entry.read_bytes()[: int(kept * entry.stat().st_size)])
    assert start()(3) == 6
    assert f"The compiled code in {tmp_path}" in caplog.text
    mended = start()
    assert mended(4) == 8
    assert sum(mended.stats.cache_hits.values()) == 1


def test_a_full_cache_disk_is_named_and_the_code_runs(tmp_path, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert start()(2) == 4
    assert f"{tmp_path / 'pedrun'} is not writable (No space left on device)" in caplog.text
