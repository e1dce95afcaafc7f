"""What one chip should show: its commands, actions, saved form and readings. No I/O."""
