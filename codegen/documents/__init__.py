"""From a model to LaTeX, PDF, HTML and Markdown."""
