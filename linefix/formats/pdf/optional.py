"""Optional content: which layers a printer draws."""

from __future__ import annotations

from pikepdf import Array, Dictionary

from linefix.formats.pdf.objects import elements, entry, name_of

_MOST_TERMS = 1000


class Layers:
    """The default configuration, overruled by each layer's own setting for print."""

    def __init__(self, properties: object) -> None:
        default = entry(properties, "/D")
        self._others_on = name_of(entry(default, "/BaseState")) != "/OFF"
        self._on = {
            layer.objgen: key == "/ON"
            for key in ("/ON", "/OFF")
            for layer in elements(entry(default, key))
            if isinstance(layer, Dictionary)
        }

    def prints(self, layer: object) -> bool:
        """Whether content under a layer or a membership dictionary is drawn. Under anything else, it is."""
        if not isinstance(layer, Dictionary):
            return True
        if name_of(entry(layer, "/Type")) != "/OCMD":
            return self._is_on(layer)
        if isinstance(expression := entry(layer, "/VE"), Array):
            return self._holds(expression, [], 0)
        states = [self._is_on(one) for one in elements(entry(layer, "/OCGs")) if isinstance(one, Dictionary)]
        policies = {"/AllOn": all(states), "/AnyOff": not all(states), "/AllOff": not any(states)}
        return not states or policies.get(name_of(entry(layer, "/P")), any(states))

    def _is_on(self, layer: Dictionary) -> bool:
        if state := name_of(entry(layer, "/Usage", "/Print", "/PrintState")):
            return state != "/OFF"
        return self._on.get(layer.objgen, self._others_on)

    def _holds(self, term: object, seen: list[object], depth: int) -> bool:
        seen.append(term)
        if isinstance(term, Dictionary):
            return self._is_on(term)
        parts = elements(term)
        if len(parts) < 2 or len(seen) > _MOST_TERMS or depth > 32:  # an expression may hold itself
            return False
        states = [self._holds(part, seen, depth + 1) for part in parts[1:]]
        return {"/And": all(states), "/Not": not states[0]}.get(name_of(parts[0]), any(states))
