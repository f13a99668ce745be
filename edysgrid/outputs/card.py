"""Lines of the form `label: value`, as a small table for Jupyter."""

import html

_CELL = "text-align: left; vertical-align: top"


def card(text: str) -> str:
    """The first line is the title."""
    title, *lines = (html.escape(line) for line in text.split("\n"))
    rows = (
        f"<tr><th style='{_CELL}'>{label}</th><td style='{_CELL}'>{value}</td></tr>"
        for label, _, value in (line.partition(": ") for line in lines)
    )
    # The classes keep Jupyter from reading a user's text between dollar signs as a formula.
    return f"<div class='tex2jax_ignore mathjax_ignore'><b>{title}</b><table>{''.join(rows)}</table></div>"
