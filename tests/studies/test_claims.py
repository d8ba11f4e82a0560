"""How a claim is judged. The model here has λ = 1.234."""

import pytest

from demography import InputError, studies
from demography.claims.check import check_claims
from tests.support import matrix_model

LAMBDA = {"measure": "lambda"}


def checked(**claim):
    model = matrix_model([[0.5]], [[0.734]], terms={"growth": LAMBDA}, claims=[{"text": "A claim", **claim}])
    return check_claims(model)[0]


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ({"value": LAMBDA, "published": 1.23}, "reproduced"),
        ({"value": LAMBDA, "between": [1.2, 1.3]}, "reproduced"),
        ({"formula": "growth - 1", "published": 0.23}, "reproduced"),
        ({"value": LAMBDA, "published": 1.25, "tolerance": 0.02}, "within rounding"),
        ({"value": LAMBDA, "published": 1.23, "calibrated": True}, "calibrated"),
        ({"value": LAMBDA, "published": 1.25, "calibrated": True}, "differs"),
        ({"formula": "growth / 0", "published": 1}, "differs"),
        ({"published": 1.23}, "not checkable"),
    ],
)
def test_status(claim, status):
    assert checked(**claim).status == status


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({"measure": "lamda"}, 'Did you mean "lambda"'),
        ({"measure": "elasticity"}, "rate"),
        ({"measure": "lambda", "rat": "x"}, "rat"),
        ({"measure": "lambda", "scenario": "x"}, "scenario"),
        ({"measure": "cell_elasticity", "row": 2, "column": 1}, "no row 2"),
        ({"measure": "elasticity_peak", "of": "to"}, "kernel"),
        ({"measure": "effort_for_cut", "method": "net", "cut": 0.5}, "net"),
        ({"measure": "effort_for_cut", "method": "share", "cut": float("nan")}, "cut"),
    ],
)
def test_a_bad_measure_names_its_claim(value, message):
    with pytest.raises(InputError, match=f"claims, item 1.*{message}"):
        checked(value=value, published=1)


@pytest.mark.parametrize("study", studies())
def test_a_claim_that_is_not_reproduced_says_why(study):
    for claim in check_claims(studies()[study]):
        assert claim.note or claim.status not in ("differs", "not checkable"), claim.claim
