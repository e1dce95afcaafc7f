"""Home Assistant shows descriptions as Markdown, and users' text must stay text in them."""

import re


def escape(text: str) -> str:
    """Keep text from becoming emphasis, a link, an image, a list or HTML."""
    return re.sub(r"[\\`*_~\[\]<>&#|+@]|(?<=\w)[.:](?=[/a-z])|^-", r"\\\g<0>", text)
