"""The numpy target: printer, templates, self-test and toolchain."""
