"""What users stored with a released format must still open. Add files here; never rewrite them."""

import json
from pathlib import Path

import relax

STORED = Path(__file__).parent / "stored"


def test_certificates_of_version_1():
    text = (STORED / "certificates-v1.jsonl").read_text()
    claims = [relax.verify(json.loads(line)) for line in text.splitlines()]
    assert "no packing is worth more than 1223" in claims[0]
    for step in ("search", "separation", "projection", "row", "misfit", "packing", "overlaps", "weight", "groups"):
        assert f'"{step}"' in text


def test_limits_within_rows_of_version_1():
    slices, count = (STORED / "certificates-v1-nested.jsonl").read_text().splitlines()
    assert '"slices"' in slices and "more than 594" in relax.verify(json.loads(slices))
    assert '{"limit"' in count and "more than 1372700" in relax.verify(json.loads(count))


def test_study_of_version_1():
    study = relax.Study(STORED / "study-v1")
    assert study.table["bound"].tolist() == [1, 2, 1, 2]
    assert study.table["closed"].tolist() == [False, True, False, True]
    assert [each.box_count for each in relax.read(study.folder / "instances.jsonl")] == [9, 3]
