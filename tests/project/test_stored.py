"""What users stored with a released format must still open. Add files here; never rewrite them."""

import json
import shutil

import pytest
from support.paths import STORED

import relax

for_each_release = pytest.mark.parametrize("folder", sorted(STORED.glob("files-*")), ids=lambda folder: folder.name)


def documents(text):
    return [json.loads(line) for line in text.splitlines()]


@for_each_release
def test_instances_open_whole(folder, cli):
    path = folder / "instances.jsonl"
    assert documents(cli("convert", path).stdout) == documents(path.read_text())


@for_each_release
def test_packings_open_whole(folder):
    def blocks(packing):
        return [(each["repeat"], each.get("container"), each["blocks"]) for each in packing["containers"]]

    for stored in documents((folder / "packings.jsonl").read_text()):
        again = json.loads(json.dumps(relax.Packing.from_document(stored).to_document()))
        assert (again["instance"], again["value"], blocks(again)) == (
            stored["instance"],
            stored["value"],
            blocks(stored),
        )


@for_each_release
def test_results_keep_their_keys_and_values(folder):
    """Which scale or algorithm gives a bound may change, and the rows of `compare` are held only to their keys."""
    instances = {each.name: each for each in relax.read(folder / "instances.jsonl")}
    for stored in documents((folder / "results.jsonl").read_text()):
        instance, problem = instances[stored["name"]], stored["problem"]
        if "best_packing" in stored:
            assert set(stored) <= set(relax.compare([instance], problem, methods=["closed-form"], scales=["dff"]))
            continue
        now = relax.bound(instance, problem).to_dict()
        for key in set(stored) - {"seconds", "scale", "packed", "fill", "steps", "bound_by", "packing_by"}:
            assert now[key] == stored[key], (instance.name, problem, key)
        assert set(stored) - {"scale"} <= set(now)


def test_certificates_of_version_1():
    text = (STORED / "certificates-v1.jsonl").read_text()
    claims = list(map(relax.verify, documents(text)))
    assert "no packing is worth more than 1223" in claims[0]
    for step in ("search", "separation", "projection", "row", "misfit", "packing", "overlaps", "weight", "groups"):
        assert f'"{step}"' in text


def test_groups_on_a_list_of_version_3():
    certificate = json.loads((STORED / "certificates-v3-groups.jsonl").read_text())
    assert "groups" in certificate["proof"] and "3018" in relax.verify(certificate)
    certificate["claim"]["bound"] += 1
    with pytest.raises(relax.CertificateError):
        relax.verify(certificate)


def test_limits_within_rows_of_version_1():
    slices, count = (STORED / "certificates-v1-nested.jsonl").read_text().splitlines()
    assert '"slices"' in slices and "more than 594" in relax.verify(json.loads(slices))
    assert '{"limit"' in count and "more than 1372700" in relax.verify(json.loads(count))


def test_certificates_of_version_2():
    text = (STORED / "certificates-v2.jsonl").read_text()
    claims = list(map(relax.verify, documents(text)))
    assert "takes at least 4 containers" in claims[0]
    for key in ("pair", "sum", "materials", "demands", "containers", "guillotine", "trim", "with_overlaps"):
        assert f'"{key}"' in text


def test_searches_of_version_2():
    text = (STORED / "certificates-v2-searches.jsonl").read_text()
    knot, rings = map(relax.verify, documents(text))
    assert "do not fit" in knot and "takes at least 4 containers" in rings
    for key in ("balanced", "spacings", "stacking", "triples"):
        assert f'"{key}"' in text


def test_study_with_its_proofs(cli):
    assert relax.Study(STORED / "study-0.2.0").table["closed"].tolist() == [False, True]
    assert "2 certificates and 1 packing hold" in cli("verify", STORED / "study-0.2.0").stdout


def test_a_study_of_version_1_can_be_extended(cli, tmp_path):
    folder = shutil.copytree(STORED / "study-v1", tmp_path / "study")
    options = relax.Study(folder).options
    study = relax.study(
        relax.read(folder / "instances.jsonl"), "obpp", folder, methods=["lp"], time_limit=options["time_limit"]
    )
    assert study.table.query("method != 'lp'")["bound"].tolist() == [1, 2, 1, 2] and len(study.table) == 8
    assert "4 certified rows from release 0.1.0" in cli("verify", folder, status=1).stderr


def test_study_of_version_1():
    study = relax.Study(STORED / "study-v1")
    assert study.table["bound"].tolist() == [1, 2, 1, 2]
    assert study.table["closed"].tolist() == [False, True, False, True]
    assert [each.box_count for each in relax.read(study.folder / "instances.jsonl")] == [9, 3]


def test_certificates_of_version_3():
    text = (STORED / "certificates-v3.jsonl").read_text()
    claims = list(map(relax.verify, documents(text)))
    assert "takes at least 40 containers" in claims[0]
    for key in ("cuts", "patterns", "rest", "stand_ins", "surcharges", "volume"):
        assert f'"{key}"' in text


def test_study_with_sums_of_sources_and_cuts(cli):
    study = relax.Study(STORED / "study-0.3.0")
    assert study.table["scale_is_best"].tolist() == [True, None, True, None]
    assert "4 certificates and 1 packing hold" in cli("verify", STORED / "study-0.3.0").stdout


def test_certificates_of_version_4():
    text = (STORED / "certificates-v4.jsonl").read_text()
    for certificate in documents(text):
        assert certificate["version"] == 4 and relax.verify(certificate)
    for key in ("lines", "strips", "resource", "clique", "cover", "cases", "pricing", "totals", "conflicts", "limits"):
        assert f'"{key}"' in text
    assert '"stages": {' in text


def test_study_at_fixed_work_with_the_literature(cli):
    study = relax.Study(STORED / "study-0.4.0")
    assert (study.options["work_limit"], study.options["seed"], study.options["without"]) == (1, 3, ["components"])
    assert study.table["solved"].all() and study.table["exact_unrounded"].notna().any()
    assert "hold" in cli("verify", STORED / "study-0.4.0").stdout
