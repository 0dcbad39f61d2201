from typing import Any

class Style(dict[str, Any]):
    inks: Any
    def heritage(self) -> Style: ...
