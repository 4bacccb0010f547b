"""One model solved over many data files."""
