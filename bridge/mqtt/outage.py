"""Say on the LEDs that the broker is away, with the notifications that have `when_disconnected`."""

from collections.abc import Iterable

from is31fl.device.device import Device

GRACE = 15.0  # A broker that only restarts is back within this time.


class Outage:
    """Switches the `when_disconnected` notifications of every chip."""

    def __init__(self, devices: Iterable[Device]) -> None:
        self._switches = [(d, each.key) for d in devices for each in d.spec.when_disconnected]

    def show(self) -> None:
        """Turn the notifications on."""
        for device, key in self._switches:
            device.set(key, True)

    def end(self) -> None:
        """Turn the notifications off."""
        for device, key in self._switches:
            device.set(key, False)
