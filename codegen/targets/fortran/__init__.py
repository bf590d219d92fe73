"""The fortran target: printer, templates, self-test and toolchain."""
