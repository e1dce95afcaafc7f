"""Light as pure functions of state and time. Nothing here knows a register or a thread.

`pipeline` joins the parts of one light: its `stages`, the `covers` above them, and its `curve`.
"""
