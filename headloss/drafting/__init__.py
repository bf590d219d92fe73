"""From a document to a draft of a model. `draft.py` shows the steps."""
