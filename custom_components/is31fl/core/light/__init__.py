"""What lights show, and when. Nothing here knows a register, a thread or a clock.

`pipeline` joins the parts of one light: its `stages`, the `overlays` above them, and its `curve`.
"""
