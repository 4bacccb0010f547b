"""The exit statuses, which scripts rely on."""

from enum import IntEnum


class Exit(IntEnum):
    YES = 0  # a solution, or yes
    NO = 1  # infeasible, or no
    BAD_INPUT = 2
    STOPPED = 3  # stopped with no solution
    FAILED = 4  # a backend failed

    @classmethod
    def of(cls, status: str) -> "Exit":
        """The exit status for the status of a Result."""
        return {"infeasible": cls.NO, "unknown": cls.STOPPED}.get(status, cls.YES)
