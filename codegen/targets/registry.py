"""The targets by name."""

from .c.toolchain import C
from .fortran.toolchain import Fortran
from .javascript.toolchain import JavaScript
from .numpy.toolchain import Numpy
from .python.toolchain import Python
from .rust.toolchain import Rust
from .target import Target
from .xlsx.toolchain import Workbook

TARGETS: dict[str, type[Target]] = {
    target.name: target for target in (Python, Numpy, C, Fortran, Rust, JavaScript, Workbook)
}
