import copy
import json
import pickle

import pytest

from asktell.core.record.result import PlainResult
from asktell.core.record.result_type import Result

WHOLE = {"nfev": 3, "fun": 2.0}
READINGS = {
    "attribute": lambda r: r.fun == 2.0,
    "get": lambda r: r.get("fun") == 2.0,
    "in": lambda r: "fun" in r,
    "pop": lambda r: r.pop("fun") == 2.0 and "fun" not in r,
    "len": lambda r: len(r) == 2,
    "dict": lambda r: dict(r) == WHOLE,
    "unpacking": lambda r: {**r} == WHOLE,
    "or": lambda r: {} | r == WHOLE,
    "equality": lambda r: r == WHOLE,
    "values": lambda r: sorted(r.values()) == [2.0, 3],
    "json": lambda r: json.loads(json.dumps(r)) == WHOLE,
    "pickle": lambda r: pickle.loads(pickle.dumps(r)) == WHOLE,
    "copy": lambda r: r.copy() == WHOLE,
    "deepcopy": lambda r: copy.deepcopy(r) == WHOLE,
    "repr": lambda r: "2.0" in repr(r),
}


@pytest.mark.parametrize("kind", [Result, PlainResult])
@pytest.mark.parametrize("reading", READINGS)
def test_a_deferred_entry_is_worked_out_once_and_only_when_read(kind, reading):
    result, calls = kind(nfev=3, fun=1.0), []
    result._defer(["fun"], lambda: calls.append(1) or {"fun": 2.0})
    assert result.nfev == 3 and "other" not in result and not hasattr(result, "other")
    assert not calls
    assert READINGS[reading](result) and list(result) and calls == [1]
