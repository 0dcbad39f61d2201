"""A short cut for making immutable records, of which a page needs a dozen for each of its lines.

A frozen dataclass sets each field through `object.__setattr__`, which takes ten times as long as this.
"""

from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM

from dataclasses import MISSING, fields

cdef extern from *:
    """
    #define set_constructor(kind, function) (((PyTypeObject*)(kind))->tp_vectorcall = (function))
    #define blank(kind) PyType_GenericAlloc((PyTypeObject*)(kind), 0)
    #define set_slot(slot, record, value) Py_TYPE(slot)->tp_descr_set(slot, record, value)
    #define as_tuple(kind, arguments) PyTuple_Type.tp_new((PyTypeObject*)(kind), arguments, NULL)
    typedef PyObject* const* Arguments;
    """
    ctypedef PyObject** Arguments
    void set_constructor(object kind, object (*function)(object, Arguments, size_t, PyObject*))
    object blank(object kind)
    int set_slot(object slot, object record, object value) except -1
    object as_tuple(object kind, tuple arguments)
    Py_ssize_t PyVectorcall_NARGS(size_t flagged_count)

cdef enum:
    MAX_FIELDS = 32

cdef object REQUIRED = MISSING
cdef dict layouts = {}


cdef class Layout:
    cdef dict places
    cdef tuple defaults
    cdef tuple slots  # None for a named tuple


def quick(kind):
    """Speed up calls of a named tuple, or of a dataclass that has slots and only stores its arguments."""
    cdef Layout layout = Layout()
    if issubclass(kind, tuple):
        defaults = {name: kind._field_defaults.get(name, REQUIRED) for name in kind._fields}
    else:
        if hasattr(kind, "__post_init__") or any(each.kw_only or not each.init for each in fields(kind)):
            raise TypeError(f"{kind.__name__} does more than store its arguments")
        defaults = {each.name: each.default for each in fields(kind)}
        layout.slots = tuple([vars(kind)[name] for name in kind.__slots__])
    if len(defaults) > MAX_FIELDS or (layout.slots is not None and kind.__slots__ != tuple(defaults)):
        raise TypeError(f"{kind.__name__} has too many fields, or inherits some")
    layout.places = {name: place for place, name in enumerate(defaults)}
    layout.defaults = tuple(defaults.values())
    layouts[kind] = layout
    set_constructor(kind, construct)
    return kind


cdef object construct(object kind, Arguments arguments, size_t flagged_count, PyObject* keywords):
    cdef Layout layout = layouts[kind]
    cdef PyObject* values[MAX_FIELDS]
    cdef Py_ssize_t at, given = PyVectorcall_NARGS(flagged_count)
    cdef tuple names = () if keywords == NULL else <tuple>keywords
    if not gather(layout, arguments, given, names, values):
        # The class's own constructor calls a default factory, or says what is wrong.
        named = {name: <object>arguments[given + at] for at, name in enumerate(names)}
        return type.__call__(kind, *[<object>arguments[at] for at in range(given)], **named)
    if layout.slots is None:
        return as_tuple(kind, (packed(values, len(layout.defaults)),))
    record = blank(kind)
    for at in range(len(layout.slots)):
        set_slot(layout.slots[at], record, <object>values[at])
    return record


cdef bint gather(Layout layout, Arguments arguments, Py_ssize_t given, tuple names, PyObject** values):
    """Put a value for each field in `values`. False if the arguments do not give exactly one for each."""
    cdef Py_ssize_t at, place, count = len(layout.defaults)
    if given > count:
        return False
    for at in range(count):
        values[at] = arguments[at] if at < given else <PyObject*>layout.defaults[at]
    for at in range(len(names)):
        place = layout.places.get(names[at], -1)
        if place < given:
            return False
        values[place] = arguments[given + at]
    for at in range(given, count):
        if values[at] == <PyObject*>REQUIRED:
            return False
    return True


cdef tuple packed(PyObject** values, Py_ssize_t count):
    cdef tuple found = PyTuple_New(count)
    cdef Py_ssize_t at
    for at in range(count):
        Py_INCREF(<object>values[at])
        PyTuple_SET_ITEM(found, at, <object>values[at])
    return found
