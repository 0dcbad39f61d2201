from typing import TypeVar

_Record = TypeVar("_Record")

def quick(kind: type[_Record]) -> type[_Record]: ...
