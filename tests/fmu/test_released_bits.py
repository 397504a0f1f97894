"""A case without the keys of a surface gives the bits that release 0.2.0 gave."""

import hashlib

import numpy as np
import pytest

from crowdsway.cosim.run import couple
from support import LAWS, NORTH, busy, in_place


def both_ways():
    bridge = busy(NORTH).to_dict()["bridge"]
    bridge["modes"][0]["vertical_shape"] = {"half_waves": 2}
    bridge["modes"].insert(0, bridge["modes"][1] | {"shape": None, "vertical_shape": "sine"})
    bridge["dampers"].append(bridge["dampers"][0] | {"direction": "vertical"})
    return busy(NORTH).replace(bridge=bridge)


CASES = {
    "in place": in_place(busy(NORTH)),
    "moving": busy(LAWS["step-timing"]),
    "nodal": busy(NORTH, kind="nodal", count=9).replace(crowd={"placement": "random"}),
    "both ways, lateral": both_ways(),
    "both ways, vertical": both_ways().with_gait("vertical"),
}
RELEASED = {
    "in place": "3d35a4b8c7b9bf78",
    "moving": "5fe7cfefded7f386",
    "nodal": "8a570b14238b0fe0",
    "both ways, lateral": "8d979b1a6e41bc03",
    "both ways, vertical": "209e8f841adb3670",
}


def digest(case):
    with couple(case.toward(), through_fmpy=True) as coupling, coupling.start({}) as pair:
        numbers = np.append(pair.advance(400, np.inf), pair.order_parameter())
    return hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()[:16]


@pytest.mark.parametrize("name", CASES)
def test_the_native_fmus_give_the_released_bits(name):
    assert digest(CASES[name]) == RELEASED[name]
