"""Log lines for a terminal, or for the journal, which adds its own time stamps."""

import logging
import os
import sys

_SYSLOG_LEVELS = {"DEBUG": 7, "INFO": 6, "WARNING": 4, "ERROR": 3, "CRITICAL": 2}


class _JournalFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = f"<{_SYSLOG_LEVELS.get(record.levelname, 6)}>"
        return "\n".join(prefix + line for line in super().format(record).splitlines())


def _to_journal() -> bool:
    """Tell whether stderr is the journal. The variable alone is inherited by any child."""
    if "JOURNAL_STREAM" not in os.environ:
        return False
    status = os.fstat(sys.stderr.fileno())
    return os.environ["JOURNAL_STREAM"] == f"{status.st_dev}:{status.st_ino}"


def set_up_logging(level: int) -> None:
    """Send this project's log to stderr from `level` up."""
    handler = logging.StreamHandler()
    timed = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S")
    handler.setFormatter(_JournalFormatter() if _to_journal() else timed)
    logging.basicConfig(handlers=[handler])
    for package in ("is31fl", "is31fl2mqtt"):
        logging.getLogger(package).setLevel(level)
