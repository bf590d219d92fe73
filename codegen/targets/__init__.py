"""One small printer per language, all spelling the same lowered program."""
