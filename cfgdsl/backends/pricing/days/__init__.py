"""A horizon whose days are parted by closed hours: each day is proved by itself."""
