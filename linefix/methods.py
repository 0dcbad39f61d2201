"""The registry of conversion methods.

Each name is that of a module in `convert/methods/`, which is imported only when the method is used.
"""

METHODS = {
    "auto": "narrow the line as far as the guards allow, then dash it",
    "width": "only narrow it",
    "dash": "only dash it",
    "contrast": "dash it, and recolour the gaps",
    "plates": "dash each ink on its own",
    "search": "simulate the printer, and pick the best candidate",
}
