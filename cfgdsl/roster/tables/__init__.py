"""Tables as people save them: one reader, and what each kind of table means."""
