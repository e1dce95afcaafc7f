"""Everything that the bridge says and hears on the broker."""
