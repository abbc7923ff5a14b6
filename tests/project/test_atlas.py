"""The atlas's page says what its table says, and its command resumes."""

import importlib

import pytest
from support.paths import ROOT

import relax


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


def test_the_page_has_the_figures_of_the_table(benchmark):
    atlas_page = benchmark("atlas_page")
    page, table = (ROOT / "docs" / "atlas.md").read_text(encoding="utf-8"), atlas_page.read_table(ROOT / "docs")
    assert atlas_page.filled(page, table) == page
    assert atlas_page.filled(page, table.assign(after_rounding=0.0)) != page


def test_a_run_is_measured_once_and_a_cut_line_again(benchmark, monkeypatch, tmp_path):
    atlas, path = benchmark("atlas"), tmp_path / "journal.jsonl"
    monkeypatch.setattr(
        atlas, "cells", lambda _: [("closed-form", "volume"), ("closed-form", "paper"), ("auto", "dff")]
    )
    monkeypatch.setattr("journal.ProcessPoolExecutor", importlib.import_module("concurrent.futures").ThreadPoolExecutor)
    listed = [atlas.Entry("obpp", "own", "squares", 3, relax.Instance([10, 10], [relax.Box([6, 6], 3)]))]
    first = atlas.by_class(atlas.measured(listed, 1, atlas.Journal(path, 1)))
    assert first["before_rounding"].tolist() == pytest.approx([64, 0, 0])
    assert first["after_rounding"].tolist() == pytest.approx([100 / 3, 0, 0])
    *kept, last = path.read_text().splitlines()
    path.write_text("\n".join([*kept, last[:20]]))
    again = atlas.by_class(atlas.measured(listed, 1, atlas.Journal(path, 1)))
    assert again.drop(columns="seconds").equals(first.drop(columns="seconds"))
    assert path.read_text().splitlines()[:-1] == kept
