"""The rust target: printer, templates, self-test and toolchain."""
