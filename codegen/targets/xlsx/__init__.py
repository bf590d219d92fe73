"""The xlsx target: cells, sheets, self-test and toolchain."""
