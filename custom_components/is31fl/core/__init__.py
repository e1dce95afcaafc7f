"""Drive Lumissil IS31FL LED drivers over I2C."""

__version__ = "0.1.0"
