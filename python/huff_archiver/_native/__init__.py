"""The native module, which is the HDF5 plugin too.

HDF5 loads every library in a plugin folder whose name starts with "lib". That is why this one has
such a name, and a folder to itself.
"""

from . import libhuff
from .libhuff import *  # noqa: F403

LIBRARY_PATH = libhuff.__file__
