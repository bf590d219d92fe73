"""The python target: printer, templates, self-test and toolchain."""
