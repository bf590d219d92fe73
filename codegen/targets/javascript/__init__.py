"""The javascript target: printer, templates, self-test and toolchain."""
