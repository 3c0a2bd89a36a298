"""Builds the API reference from the docstrings, into the folder given."""

import sys
from pathlib import Path

import pdoc

import foresite

# pdoc would not see the names that are imported on first use.
vars(foresite).update({name: getattr(foresite, name) for name in foresite.__all__})
pdoc.pdoc("foresite", "solvers", output_directory=Path(sys.argv[1]))
print(f"The reference starts at {Path(sys.argv[1], 'foresite.html')}")
