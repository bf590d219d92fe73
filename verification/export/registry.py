"""The targets by name."""

from .languages import C, Fortran, JavaScript, Numpy, Python, Rust
from .target import Target
from .workbook import Workbook

TARGETS: dict[str, type[Target]] = {
    target.name: target for target in (Python, Numpy, C, Fortran, Rust, JavaScript, Workbook)
}
