"""The public functions, which `headloss` imports when they are first asked for."""
