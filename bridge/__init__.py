"""The MQTT bridge. Its interface is the `is31fl2mqtt` command."""
