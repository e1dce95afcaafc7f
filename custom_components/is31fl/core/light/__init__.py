"""Light as pure functions of state and time. Nothing here knows a register or a thread."""
