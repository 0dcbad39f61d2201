"""An element's computed style. It is compiled because each shape looks up some forty values."""

from cpython.dict cimport PyDict_GetItemWithError, PyDict_Items
from cpython.object cimport PyObject

from linefix.formats.svg.properties import INHERITED, INITIAL


cdef class Style(dict):
    """Computed values by CSS name. It stores only those that were set, and answers for the rest.

    Elements that are styled alike share one, so `inks` can keep what was last worked out from it.
    """

    cdef Style _heritage
    cdef public object inks

    def __getitem__(self, name):
        cdef PyObject* value = PyDict_GetItemWithError(self, name)
        return INITIAL[name] if value == NULL else <object>value

    def heritage(self):
        """The style of a child that declares nothing."""
        if self._heritage is None:
            pairs = PyDict_Items(self)
            self._heritage = Style([pair for pair in pairs if pair[0] in INHERITED or pair[0] == "--"])
        return self._heritage
