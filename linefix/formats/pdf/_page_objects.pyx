"""List the objects of a page that PDFium has parsed, and switch them on and off.

Through ctypes, each question about each object would take a microsecond. Callers hold PDFium's lock.
"""

import ctypes

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memcmp

cdef enum:
    TEXT = 1
    PATH = 2
    IMAGE = 3
    FORM = 5

cdef struct PageObject:  # NumPy sees it as `PAGE_OBJECT`
    size_t handle
    double left, top, right, bottom  # in pixels
    double a, b, c, d, x, y, font_size  # of text or an image: the matrix from its space to pixels
    Py_ssize_t unit  # its own index, or that of the outermost faded form around it
    unsigned char text, image, form, probe
    unsigned char black  # a path in no other colour; or text that is filled in black and not stroked
    unsigned char whole  # opaque, unclipped and in no layer, like the forms around it

cdef struct Surround:
    double m[6]
    Py_ssize_t unit
    bint whole

cdef PageObject _sample
PAGE_OBJECT = np.asarray(<PageObject[:1]>&_sample).dtype

ctypedef int (*Count)(void*) noexcept
ctypedef void* (*Child)(void*, int) noexcept
ctypedef void* (*Item)(void*, unsigned long) noexcept
ctypedef void* (*Part)(void*) noexcept
ctypedef int (*Floats)(void*, float*) noexcept
ctypedef int (*Bounds)(void*, float*, float*, float*, float*) noexcept
ctypedef int (*Colour)(void*, unsigned int*, unsigned int*, unsigned int*, unsigned int*) noexcept
ctypedef int (*DrawMode)(void*, int*, int*) noexcept
ctypedef int (*Name)(void*, void*, unsigned long, unsigned long*) noexcept
ctypedef int (*Switch)(void*, int) noexcept


cdef void* address(function) except NULL:
    return <void*><size_t>ctypes.cast(function, ctypes.c_void_p).value


cdef class Library:
    cdef Count count_on_page, count_in_form, type_of, count_marks, count_clips, text_mode, translucent
    cdef Child on_page
    cdef Item in_form, mark
    cdef Part clip
    cdef Floats matrix, font_size
    cdef Bounds bounds
    cdef Colour fill, stroke
    cdef DrawMode draw_mode
    cdef Name mark_name
    cdef Switch set_active
    cdef bytes probe_tag, layer_tag

    def __cinit__(self, c, str probe_tag not None):
        self.probe_tag, self.layer_tag = probe_tag.encode("utf-16-le"), "OC".encode("utf-16-le")
        self.count_on_page = <Count>address(c.FPDFPage_CountObjects)
        self.count_in_form = <Count>address(c.FPDFFormObj_CountObjects)
        self.type_of = <Count>address(c.FPDFPageObj_GetType)
        self.count_marks = <Count>address(c.FPDFPageObj_CountMarks)
        self.count_clips = <Count>address(c.FPDFClipPath_CountPaths)
        self.text_mode = <Count>address(c.FPDFTextObj_GetTextRenderMode)
        self.translucent = <Count>address(c.FPDFPageObj_HasTransparency)
        self.on_page = <Child>address(c.FPDFPage_GetObject)
        self.in_form = <Item>address(c.FPDFFormObj_GetObject)
        self.mark = <Item>address(c.FPDFPageObj_GetMark)
        self.clip = <Part>address(c.FPDFPageObj_GetClipPath)
        self.matrix = <Floats>address(c.FPDFPageObj_GetMatrix)
        self.font_size = <Floats>address(c.FPDFTextObj_GetFontSize)
        self.bounds = <Bounds>address(c.FPDFPageObj_GetBounds)
        self.fill = <Colour>address(c.FPDFPageObj_GetFillColor)
        self.stroke = <Colour>address(c.FPDFPageObj_GetStrokeColor)
        self.draw_mode = <DrawMode>address(c.FPDFPath_GetDrawMode)
        self.mark_name = <Name>address(c.FPDFPageObjMark_GetName)
        self.set_active = <Switch>address(c.FPDFPageObj_SetIsActive)

    def objects(self, page, tuple matrix not None):
        cdef void* handle = address(page)
        cdef Surround top = Surround(matrix, -1, True)
        cdef bytearray found = bytearray()
        for index in range(self.count_on_page(handle)):
            self.add(self.on_page(handle, index), &top, found)
        return np.frombuffer(found, PAGE_OBJECT)

    def switch(self, const size_t[::1] handles, bint active):
        cdef Py_ssize_t index
        for index in range(handles.shape[0]):
            self.set_active(<void*>handles[index], active)

    cdef int add(self, void* handle, const Surround* outer, bytearray found) except -1:
        cdef PageObject one = _sample
        cdef Surround inner = outer[0]
        cdef int kind = self.type_of(handle), filled = 0, stroked = 0
        cdef unsigned int alpha = 0
        cdef bint black_fill = is_black(self.fill, handle, &alpha)
        cdef float[6] own
        cdef Py_ssize_t index = len(found) // sizeof(PageObject)
        one.handle, one.text, one.image, one.form = <size_t>handle, kind == TEXT, kind == IMAGE, kind == FORM
        if kind == IMAGE:  # which has no colour to ask for
            alpha = 0 if self.translucent(handle) else 255
        one.unit = index if outer.unit < 0 else outer.unit
        one.probe = self.is_marked(handle, self.probe_tag)
        one.whole = (
            outer.whole and alpha == 255 and self.count_clips(self.clip(handle)) < 0
            and not self.is_marked(handle, self.layer_tag)
        )
        self.place(handle, outer.m, &one)
        if kind in (TEXT, IMAGE, FORM) and self.matrix(handle, own):
            concatenate(own, outer.m, inner.m)
            one.a, one.b, one.c, one.d = inner.m[0], inner.m[1], inner.m[2], inner.m[3]
        if kind == TEXT and self.font_size(handle, own):
            one.x, one.y, one.font_size = inner.m[4], inner.m[5], own[0]
            one.black = black_fill and self.text_mode(handle) == 0
        elif kind == PATH and self.draw_mode(handle, &filled, &stroked):
            one.black = (black_fill or not filled) and (not stroked or is_black(self.stroke, handle, &alpha))
        found += (<char*>&one)[: sizeof(PageObject)]
        if kind == FORM:
            inner.whole, inner.unit = one.whole, outer.unit if alpha == 255 else one.unit
            for index in range(self.count_in_form(handle)):
                self.add(self.in_form(handle, index), &inner, found)
        return 0

    cdef void place(self, void* handle, const double* m, PageObject* one) noexcept:
        cdef float x0, y0, x1, y1
        if self.bounds(handle, &x0, &y0, &x1, &y1):
            one.left = min(m[0] * x0, m[0] * x1) + min(m[2] * y0, m[2] * y1) + m[4]
            one.right = max(m[0] * x0, m[0] * x1) + max(m[2] * y0, m[2] * y1) + m[4]
            one.top = min(m[1] * x0, m[1] * x1) + min(m[3] * y0, m[3] * y1) + m[5]
            one.bottom = max(m[1] * x0, m[1] * x1) + max(m[3] * y0, m[3] * y1) + m[5]
            if one.left <= one.right and one.top <= one.bottom:
                return
        one.left, one.top, one.right, one.bottom = -INFINITY, -INFINITY, INFINITY, INFINITY

    cdef bint is_marked(self, void* handle, bytes tag) noexcept:
        cdef char[64] name
        cdef unsigned long size
        cdef int index
        for index in range(self.count_marks(handle)):
            if self.mark_name(self.mark(handle, index), name, sizeof(name), &size):
                if size == len(tag) + 2 <= sizeof(name) and not memcmp(name, <const char*>tag, len(tag)):
                    return True
        return False


cdef bint is_black(Colour colour_of, void* handle, unsigned int* alpha) noexcept:
    cdef unsigned int red, green, blue
    return colour_of(handle, &red, &green, &blue, alpha) and not (red or green or blue)


cdef void concatenate(const float* first, const double* second, double* result) noexcept:
    cdef int row
    for row in range(3):
        result[2 * row] = first[2 * row] * second[0] + first[2 * row + 1] * second[2]
        result[2 * row + 1] = first[2 * row] * second[1] + first[2 * row + 1] * second[3]
    result[4] += second[4]
    result[5] += second[5]
