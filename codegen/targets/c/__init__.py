"""The c target: printer, templates, self-test and toolchain."""
