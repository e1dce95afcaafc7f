"""The mistakes and warnings that a form can show too, each with a code and parameters.

The texts here speak of a file's keys. The integration has the same codes in the words of its
forms, under `exceptions` in its translations. What only a file can cause needs no code.
"""

_NO_PORT = "Cannot listen for DDP on UDP port {port} of {listen} ({cause})."
TEXTS = {
    # Any key
    "missing": "is missing; add it, as in '{key}: {example}'",
    "not_number": "{value} is not a number from {low} to {high}",
    "not_time": "{value} is not a number from {low} to {high}",
    "comma_in_number": "{value} is not a number from {low} to {high}; write decimals with a point, "
    "and no thousands separator",
    "not_whole": "{value} is not a whole number",
    "not_share": "{value} is not a share above 0 and up to 1, such as 1/2, 0.5 or 50%",
    "not_option": "{value} is not one of: {options}",
    "name_length": "a name has 1 to {most} characters",
    "control_character": "{value} holds a control character; remove it",
    # Lights
    "not_channel": "{value} is not a channel or a range such as 1-3",
    "no_such_channel": "the {model} has no OUT{channel}; its outputs are 1 to {last}",
    "channel_twice": "channel {channel} is listed twice; keep one",
    "partial_pixel": "type {type} takes {width} channels a pixel, but {count} are given",
    "not_order": "{value} is not an order of the letters {letters}",
    "shares_for_light": "give one value, or one for each colour ({letters})",
    "shares_for_chip": "has {count} values, but no light here has {count} colours; remove this key",
    "not_current_step": "{value} is not a step of the {model}; use one of: {options}",
    "only_for_rgbw": "is for type rgbw, not {type}; remove this key",
    "whites_swapped": "cold_kelvin ({cold}) must be above warm_kelvin ({warm})",
    "powers_swapped": "min_power ({low}%) must not be above max_power ({high}%)",
    # Effects and notifications
    "not_color": "{value} is not a colour; use a CSS name such as orange, '#ff5000' or "
    "[255, 80, 0]",
    "has_no_color": "a light of type {type} has no colour, so leave it out",
    "level_count": "a light of type {type} takes {width} level(s) from 0 to 255 ({letters}), "
    "not {count}",
    "effect_needs_color": "{effect} is in colour, and the light {light} has no colours; "
    "use one of: {options}",
    "effect_needs_pixels": "{effect} needs several pixels, and the light {light} has one; "
    "use one of: {options}",
    "effect_not_offered": "{effect} is not one of: off; {options}",
    "effect_name_taken": "there is an effect {effect} already; choose another name",
    "no_steps": "list at least one step, as in '- {{color: red, duration: 0.5}}'",
    "fade_too_long": "is part of the step's {duration} s; make it no longer",
    "effect_replaces": "Your effect {effect} takes the place of the built-in {built_in}; "
    "rename yours to have both",
    "effect_unused": "No light has the colours of the effect {effect}, so none offers it",
    "name_twice": "Two entities of this chip are named {name}; rename one to tell them apart",
    # Current and settings
    "not_resistance": "{value} is not a resistance from 1k to 1000k; write 3.3k or 3300",
    "needs_resistor": "needs r_ext, the resistor that sets the current, as in 'r_ext: 3.3k'",
    "below_resistor": "with r_ext {ohms} the {model} cannot go below {least} mA; "
    "fit a resistor of at least {cure} ohms",
    "below_lowest_current": "the {model} cannot go below {least} mA; allow at least that",
    "below_dimmest": "with every light at its dimmest, this chip can draw {least} mA; allow more",
    "held_to_rating": "r_ext {ohms} sets {full} mA, but the {model} is rated for {rated} mA, and "
    "it is held within that; fit a resistor of at least {cure} ohms",
    "above_rating": "r_ext {ohms} sets {full} mA, but the {model} is rated for {rated} mA, and "
    "it cannot go below {least} mA; fit a resistor of at least {cure} ohms",
    "mark_in_cascade": "a cascade {role} has no breathing mark, as both use the CLK pin; "
    "turn the mark off, or choose the cascade role Standalone",
    "mark_turned_off": "the breathing mark is off, as it would take the CLK pin from a cascade "
    "leader's followers; remove breathing_mark, or choose the cascade role Standalone",
    # Pins of the host
    "not_pin": "{value} is not a pin; write GPIO17, 17 or gpiochip0:17, or for a line of a USB "
    "adapter, CP2112:3",
    "pin_twice": "{pin} is the sdb_pin too; choose another pin",
    "pin_taken": "{chip} uses {pin}; choose another pin",
    "pin_is_intb": "{chip} uses {pin} for INTB; choose another pin",
    "no_gpiod": "sdb_pin and interrupt_pin need gpiod 2, which is missing. For the bridge, run "
    "'sudo scripts/install' again; in a virtual environment of your own, install the gpio extra.",
    # Streams
    "needs_port": "does nothing without ddp_port; add that, as in 'ddp_port: 4048'",
    "not_ip_address": "{value} is not an IP address; give one of this machine's own",
    "not_network": "{value} is not an IP address or a network such as 192.168.1.0/24",
    "ports_clash": "{chip} listens on port {port} of {listen}; to share that port, give both the "
    "same ddp_listen",
    "port_in_use": f"{_NO_PORT} Another program uses that port; stop it, or choose another "
    "ddp_port.",
    "port_not_local": f"{_NO_PORT} This machine does not have that address, or not yet; "
    "check ddp_listen.",
    "port_needs_root": f"{_NO_PORT} Ports below 1024 need root; choose another ddp_port, "
    "such as 4048.",
    "port_refused": f"{_NO_PORT} Check ddp_port and ddp_listen.",
}


class Message(str):
    """A text for a file's owner, with what a form needs to say the same in its own words."""

    code: str
    params: dict[str, str]

    def __str__(self) -> str:
        return self  # So `str(error)` keeps the code of the message that an error was raised with.


def say(code: str, **params: object) -> Message:
    """Give the message with this code."""
    texts = {k: f"{v:.10g}" if isinstance(v, float) else str(v) for k, v in params.items()}
    message = Message(TEXTS[code].format(**texts))
    message.code, message.params = code, texts
    return message


def mistake(code: str, **params: object) -> ValueError:
    """Give the error with which a reader refuses a value."""
    return ValueError(say(code, **params))
