"""The bridge's own errors."""

from is31fl.errors import Is31flError


class UsageError(Is31flError):
    """A bad call or file: exit status 2."""


class BrokerError(Is31flError):
    """The broker cannot be reached, or turned us away."""
