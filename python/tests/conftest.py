import os
import subprocess

import numpy
import pytest


@pytest.fixture(scope="session")
def field():
    """9.6 MB of float32 that wander: enough for several blocks and an index."""
    steps = numpy.random.default_rng(1).normal(size=(2400, 1000))
    return steps.cumsum(axis=1).astype("float32")


@pytest.fixture(scope="session")
def large_field(field):
    """Over nine blocks at the default level, so that one is a small share of them."""
    return numpy.concatenate([field, -field])


@pytest.fixture(scope="session")
def program():
    """Runs the program huff, which the environment variable HUFF names, as a filter."""

    def run(*arguments, given):
        command = [os.environ.get("HUFF", "huff"), *arguments]
        return subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True).stdout

    return run
