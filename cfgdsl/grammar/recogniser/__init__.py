"""Reading words with the grammar as written, for the checker, `parse` and `count`.

It uses nothing of the normal form, so that it can vouch for what the solvers find.
"""
