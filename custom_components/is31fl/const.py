"""Constants of the integration."""

DOMAIN = "is31fl"
