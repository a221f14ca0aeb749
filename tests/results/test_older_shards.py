"""Folders of older versions are merged and analysed, though their run ids are not today's.

The first release wrote tests/fixtures/format1_shards: two sweeps in two unmerged shards each, the
tables that it merged from the first, and its run ids for other settings. Never regenerate them.
"""

import json
import shutil
from types import SimpleNamespace

import pandas as pd
import pytest

import pedrun
from pedrun.analysis import columns
from pedrun.config.settings import Settings
from pedrun.old_formats import upgrade
from pedrun.results import manifest, parts
from pedrun.results.folder import TABLES
from support.cases import ROOT
from support.sweeps import SMALL, command, contents

FIXTURES = ROOT / "tests" / "fixtures" / "format1_shards"
RUN_IDS = (FIXTURES / "run_ids.jsonl").read_text(encoding="utf-8").splitlines()


def become_later_version(monkeypatch):
    """A later version has other code, other run ids and more columns."""
    digest = Settings.digest.func
    monkeypatch.setattr(manifest, "engine_digest", lambda: "later")
    monkeypatch.setattr(Settings, "digest", property(lambda self: digest(self)[::-1]))
    for table in (columns.SUMMARY, columns.PEOPLE, columns.SERIES):
        monkeypatch.setitem(table, "added_later", (float, ""))


@pytest.fixture
def shards(tmp_path, monkeypatch):
    become_later_version(monkeypatch)
    return shutil.copytree(FIXTURES / "sweep", tmp_path / "sweep")


def assert_tables_of_the_release(folder):
    for name in TABLES:
        expected = pd.read_parquet(FIXTURES / "merged" / f"{name}.parquet")
        pd.testing.assert_frame_equal(pedrun.load(folder, table=name), expected, check_exact=True)


@pytest.mark.parametrize("line", RUN_IDS, ids=["models", "scenarios", "plan", "one run"])
def test_the_ids_and_swept_values_of_the_first_release_are_reproduced(line):
    stored = SimpleNamespace(**json.loads(line))
    assert json.dumps(
        upgrade.run_list(stored.source, stored.files, stored.base_only)
    ) == json.dumps(stored.points)


def test_shards_of_the_release_give_the_tables_that_it_gave(shards):
    assert pedrun.status(shards)["status"].tolist() == ["finished"] * 8
    pedrun.merge(shards)
    assert_tables_of_the_release(shards)
    assert (shards / "manifest.json").read_bytes() == (
        FIXTURES / "sweep/manifest.json"
    ).read_bytes()


@pytest.mark.parametrize("name", TABLES)
def test_a_damaged_table_of_an_older_folder_is_rebuilt(shards, name):
    pedrun.merge(shards)
    (shards / f"{name}.parquet").write_bytes(b"PAR1")
    with pytest.raises(pedrun.InputError, match=rf"{name}\.parquet is damaged"):
        pedrun.load(shards, table=name)
    pedrun.merge(shards)
    assert_tables_of_the_release(shards)


def test_whole_tables_of_an_older_folder_need_no_parts_and_stay_unchanged(shards):
    shutil.copytree(FIXTURES / "merged", shards, dirs_exist_ok=True)
    shutil.rmtree(shards / "parts")
    before = contents(shards)
    assert len(pedrun.merge(shards)) == 8
    assert set(pedrun.status(shards)["status"]) == {"finished"}
    assert contents(shards) == before


def test_a_lost_shard_of_an_older_folder_is_named(shards):
    parts.listing(shards)[0].unlink()
    assert (pedrun.status(shards)["status"] == "missing").sum() == 4
    with pytest.raises(pedrun.RunError, match=r"(?s)again: \d/2.*that began the folder, 0\.1\.0"):
        pedrun.merge(shards)


def test_the_merge_command_keeps_a_figure_that_it_has_no_record_of(shards):
    (shards / "flow_vs_width.png").write_text("drawn by the release")
    (shards / "parts" / ".figure").write_text("flow_vs_width")
    done = command("merge", shards)
    assert done.returncode == 0, done.stderr
    assert "1.58 ± 0.18" in done.stdout
    assert (shards / "flow_vs_width.png").read_text() == "drawn by the release"
    assert (shards / "flow_vs_width_2.png").read_bytes().startswith(b"\x89PNG")


def test_shards_of_this_version_are_merged_after_the_next_upgrade(tmp_path, monkeypatch):
    monkeypatch.setattr(upgrade, "run_list", lambda *_: {})  # it knows only the first release
    rows = [pedrun.sweep(SMALL, out=tmp_path, shard=(k, 2), jobs=1) for k in range(2)]
    become_later_version(monkeypatch)
    expected = pd.concat(rows).sort_values(["scenario.width", "replicate"], ignore_index=True)
    pd.testing.assert_frame_equal(pedrun.merge(tmp_path), expected)


@pytest.mark.parametrize("by_file", [False, True])
def test_a_study_of_the_release_is_analysed_at_the_points_that_it_ran(
    tmp_path, monkeypatch, by_file
):
    """The file has `seed: 5.0`, for which the release drew the design of seed 1."""
    pytest.importorskip("SALib")
    become_later_version(monkeypatch)
    folder = shutil.copytree(FIXTURES / "study", tmp_path / "study")
    if by_file:
        table = pedrun.sensitivity(FIXTURES / "study.yaml", out=folder)
    else:
        table = pedrun.sensitivity(folder)
    # Speed is (1 m - diameter) / time_gap, whatever the strength. Over the diameter's range of
    # 0.2 m it falls by 0.2 / time_gap, with time gaps from 0.5 to 1.5 s.
    effects = table.set_index("key")
    assert effects.index.tolist() == ["model.time_gap", "model.diameter", "model.strength"]
    assert effects["mu_star"]["model.strength"] == 0
    assert -0.2 / 0.5 <= effects["mu"]["model.diameter"] <= -0.2 / 1.5
    with pytest.raises(pedrun.InputError, match="not added to"):
        pedrun.sensitivity(FIXTURES / "study.yaml", out=folder, overrides={"seed": 2})
