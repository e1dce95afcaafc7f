"""The parts of the config flow and the options flow. The core validates what they collect."""
