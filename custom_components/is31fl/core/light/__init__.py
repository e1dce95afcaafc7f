"""Light as pure functions of state and time. Nothing here knows a register or a thread.

`pipeline` joins the stages of one light: `playback`, `fade`, `overlays` and `curve`.
"""
