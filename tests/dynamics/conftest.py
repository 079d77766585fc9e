import numpy as np
import pytest

import vortexpin as vp


@pytest.fixture(scope="session")
def scapes():
    return {
        "periodic": vp.periodic_pinscape(),
        "attractive": vp.gaussian_pinscape("attractive", 3200, 1),
        "repulsive": vp.gaussian_pinscape("repulsive", 3200, 1),
        "flat": vp.Pinscape(np.zeros((16, 16)), (10, 10)),
    }


@pytest.fixture(params=["periodic", "attractive", "repulsive"])
def scape(request, scapes):
    return scapes[request.param]
