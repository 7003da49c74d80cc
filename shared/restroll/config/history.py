"""How long history is kept, and how much of it may wait for the database."""

from pydantic import Field

from restroll.documents import Table


class HistoryTable(Table):
    sample_days: float = Field(30, strict=True, gt=0, le=36_500)
    """Full-rate samples and published limits, from their arrival. Incidents keep theirs."""
    rollup_days: float = Field(730, strict=True, gt=0, le=36_500)
    """Minimum, mean and maximum for each minute. Never less than `sample_days` in effect."""
    spool_mb: float = Field(1024, strict=True, gt=0, le=1e9)
    """The most that waits on disk while the database is away."""
