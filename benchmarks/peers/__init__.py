"""The models that an expert would write without cfgdsl, to measure it against.

Each module has a function `solve` that reads the data file itself and returns a dict of `status`,
`objective`, `bound`, `seconds`, `first_seconds` (until the first roster) and `roster`. The time
runs from reading the file, and the time limit includes building the model.
"""
