"""The registry of conversion methods.

Each name is that of a module in `convert/methods/`, which is imported only when the method is used.
"""

METHODS = ("auto", "width", "dash", "contrast", "plates", "search")
