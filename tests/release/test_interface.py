"""A program or scenario that was written against a release keeps working."""

import json

import pytest

from tests.release.interface import PARTS, STORED, interface


@pytest.mark.parametrize("part", PARTS)
def test_all_that_was_released_is_offered_and_nothing_more_is_required(part, request):
    if part == "groundwater":
        request.getfixturevalue("mf6")
    now, releases = interface(part), sorted(STORED.glob("*/interface.json"))
    assert releases
    for path in releases:
        then = json.loads(path.read_text(encoding="utf-8"))[part]
        assert sorted(set(then["offered"]) - set(now["offered"])) == []
        assert [need for need in now["required"] if need[0] in then["offered"] and need not in then["required"]] == []
