import importlib.metadata
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["LICENSE-APACHE", "LICENSE-MIT"])
def test_the_wheel_holds_the_licence_texts(name):
    installed = importlib.metadata.distribution("huff-archiver").read_text(f"licenses/{name}")
    assert installed == (Path(__file__).parents[2] / name).read_text()
