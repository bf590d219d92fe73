"""One built-in model per file. Files that begin with an underscore hold shared equations."""
