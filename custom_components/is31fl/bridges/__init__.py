"""Chips on MQTT bridges: finding them, and calling them."""
