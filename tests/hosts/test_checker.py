"""The checker of lists of points accepts true certificates, and rejects those with a gap."""

import copy
import json
import shutil

import pytest
from support import ROOT, run

pytestmark = pytest.mark.skipif(not shutil.which("gp"), reason="PARI/GP is not installed")

CURVES = {
    "no real point": ["-x^6 - 1"],
    "no 5-adic point": ["2*x^6 + 4*x^4 + 4*x^3 + 2*x^2 + 9*x + 2"],
    "rank 1": ["x^6 + 8*x^5 + 22*x^4 + 22*x^3 + 5*x^2 + 6*x + 1", "--rank", "1"],
    "a multiple zero": ["x^5 - x^4 + 3*x^3 - 3*x^2 + 2*x - 2", "--rank", "1"],
    "two cases": ["2*x^6 - 2*x^4 - 24*x^2 + 17", "--rank", "1"],
    "bielliptic": ["x^6 + x^2 + 1", "--rank", "2"],
    "integral": ["x^5 - 2*x^4 + x^3 + 1", "--rank", "2", "--integral"],
    "an endomorphism": ["x^6 + 2*x^5 + x^4 - 2*x^3 + 2*x^2 - 4*x + 1", "--rank", "2"],
}


def certificate(command, name):
    return json.loads(run(command, "points", "--explain", "--json", "--curve", *CURVES[name]))


def verdict(folder, answer):
    (folder / "proof.json").write_text(json.dumps(answer))
    gp = ["gp", "-q", "-f", "-s", "200M", ROOT / "bindings/gp/checkpoints.gp"]
    return run(*gp, stdin='checkpoints("proof.json")\n', cwd=folder, both=True)


def discs(answer):
    return [disc for locus in answer["details"]["loci"] for disc in locus["discs"]]


@pytest.mark.parametrize("name", CURVES)
def test_a_true_certificate_is_accepted(command, tmp_path, name):
    assert verdict(tmp_path, certificate(command, name)).startswith("accepted")


@pytest.mark.parametrize("name", ["bielliptic", "an endomorphism"])
def test_a_certificate_with_a_gap_is_rejected(command, tmp_path, name):
    whole = certificate(command, name)

    def rejection(change):
        answer = copy.deepcopy(whole)
        change(answer)
        return verdict(tmp_path, answer)

    places = [(i, j) for i, disc in enumerate(discs(whole)) for j in range(len(disc["zeros"]))]
    for i, j in places[:: 1 + len(places) // 6]:
        assert "is not listed" in rejection(lambda answer, i=i, j=j: discs(answer)[i]["zeros"].pop(j))
    assert "is missing" in rejection(lambda answer: answer["details"]["loci"][0]["discs"].pop())
    assert "not in the list" in rejection(lambda answer: answer.update(points=answer["points"][:-2]))
    assert "a zero is left" in rejection(lambda answer: answer["details"]["sieves"].pop())
    assert "a zero is left" in rejection(lambda answer: [each["q"].clear() for each in answer["details"]["sieves"]])


def test_a_false_obstruction_is_rejected(command, tmp_path):
    answer = certificate(command, "no 5-adic point")
    for place in ["real", "11"]:
        answer["details"]["place"] = place
        assert "there is a local point" in verdict(tmp_path, answer)
