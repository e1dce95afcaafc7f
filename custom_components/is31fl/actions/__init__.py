"""The integration's actions: their forms, their targets, and how each light runs one."""
