"""Questions put to a model: which input gives this output, and how do tolerances carry."""
