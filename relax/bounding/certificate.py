"""Writing a run's proof as a certificate. docs/certificates.md is the specification."""

from collections.abc import Sequence
from typing import Any

from relax.arrays import Array
from relax.errors import InputError
from relax.instance.document import to_document
from relax.instance.numbers import to_json
from relax.relaxations.progress import Progress
from relax.relaxations.proof import CountRow, Groups, Limit, Misfit, Projection, Refutation, SliceRow
from relax.scales.row import Row, Scale


def certificate_of(progress: Progress) -> dict[str, Any]:
    claim: dict[str, Any] = {"problem": progress.problem}
    if progress.overlaps:
        claim["overlaps"] = [list(overlap) for overlap in progress.overlaps]
    if progress.problem == "opp" and progress.bound <= 1:
        if progress.packing is None:
            raise InputError("the answer is unknown, so there is nothing to certify")
        claim["answer"] = "yes"
        proof = {"packing": progress.packing.to_document()["containers"][0]["blocks"]}
    else:
        refuted = progress.problem == "opp" or progress.bound < 0
        claim |= {"answer": "no"} if refuted else {"bound": to_json(progress.from_steps(progress.bound))}
        proof = _proof(progress)
    instance = to_document(progress.grid.instance)
    return {"format": "relax-certificate", "version": 1, "instance": instance, "claim": claim, "proof": proof}


def _proof(progress: Progress) -> dict[str, Any]:
    proof = progress.proof
    if isinstance(proof, Misfit):
        return {"misfit": proof.box}
    merged = {"merge": any(len(members) > 1 for members in progress.proof_grid.members)}
    if isinstance(proof, Refutation):
        return {**merged, "refutation": refutation_document(proof)}
    if isinstance(proof, Groups):
        return {**merged, "groups": [{**_boxes(selection), "limit": _limit(limit)} for selection, limit in proof.parts]}
    assert proof is not None
    return {**merged, "limit": _limit(proof)}


def _limit(limit: Limit) -> dict[str, Any]:
    enumeration = limit.enumeration
    searched = list(enumeration.rows) if enumeration else []
    rows = list(dict.fromkeys(searched + [row for guide in limit.guides for _, row in guide.terms]))
    number = {row: index for index, row in enumerate(rows)}
    document = {
        "prices": limit.prices.tolist(),
        "at_most": limit.limit,
        "rows": [row_document(row) for row in rows],
        "guides": [[[times, number[row]] for times, row in guide.terms] for guide in limit.guides],
    }
    if enumeration:
        refutations = [refutation_document(refutation) for refutation in enumeration.refutations]
        document["search"] = {"order": list(enumeration.order), "steps": enumeration.steps, "refutations": refutations}
    return document


def refutation_document(refutation: Refutation) -> dict[str, Any]:
    boxes, reason = _boxes(refutation.selection), refutation.reason
    if isinstance(reason, Row):
        return {**boxes, "row": row_document(reason)}
    if isinstance(reason, Projection):
        sections = [_scales(scales) for scales in reason.cross_sections]
        return {**boxes, "projection": {"axis": reason.axis, "order": list(reason.order), "sections": sections}}
    return {**boxes, "separation": {"order": list(reason.order), "pairs": reason.pairs.tolist()}}


def _boxes(selection: Array) -> dict[str, Any]:
    return {"boxes": [[kind, count] for kind, count in enumerate(selection.tolist()) if count]}


def row_document(row: Row) -> object:
    if isinstance(row, CountRow):
        return {"limit": _limit(row.limit)}
    if isinstance(row, SliceRow):
        return {"axis": row.axis, "scale": _scales(row.scales)[0], "slices": _limit(row.limit)}
    return _scales(row.scales) if row.scales else "weight"


def _scales(scales: Sequence[Scale]) -> list[dict[str, Any]]:
    return [
        {"sizes": scale.sizes.tolist(), "capacity": scale.capacity, **({"steps": scale.steps} if scale.steps else {})}
        for scale in scales
    ]
