# A list of integers and a set of texts, which grow without the interpreter lock.

cimport cython
from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp

ctypedef const unsigned char* Text
cdef Text NO_TEXT = ""

# Python's hash of a text differs in each process, so that no file can be made of texts that all collide.
cdef uint64_t SEED = <uint64_t><int64_t>hash("mvd")


cdef int out_of_memory() except -1 nogil:
    with gil:
        raise MemoryError


@cython.final
cdef class Integers:
    """Integers of 4 or 8 bytes each. Python sees them as a buffer, after which none is added."""

    cdef char* data
    cdef Py_ssize_t width, count, room

    def __cinit__(self, Py_ssize_t width):
        self.width = 8 if width == 8 else 4
        self.grow()

    def __dealloc__(self):
        free(self.data)

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.data, self.count * self.width, 0, flags)

    cdef int grow(self) except -1 nogil:
        cdef Py_ssize_t room = 64 + self.room + self.room // 2
        cdef char* data = <char*>realloc(self.data, room * self.width)
        if data == NULL:
            out_of_memory()
        self.data = data
        self.room = room
        return 0

    cdef inline int append(self, int64_t value) except -1 nogil:
        if self.count == self.room:
            self.grow()
        self.count += 1
        self.put(self.count - 1, value)
        return 0

    cdef inline void put(self, Py_ssize_t index, int64_t value) noexcept nogil:
        if self.width == 8:
            (<int64_t*>self.data)[index] = value
        else:
            (<int32_t*>self.data)[index] = <int32_t>value

    cdef inline int64_t at(self, Py_ssize_t index) noexcept nogil:
        if self.width == 8:
            return (<int64_t*>self.data)[index]
        return (<int32_t*>self.data)[index]


cdef struct Entry:
    Text start
    Py_ssize_t length
    int64_t label


@cython.final
cdef class TextCodes:
    """Numbers the distinct pairs of a text and a label from 0. The caller keeps the texts alive."""

    cdef Entry* entries
    cdef int32_t* slots  # one more than a code, or 0 if the slot is free
    cdef Py_ssize_t count, slot_count

    def __cinit__(self):
        self.grow()

    def __dealloc__(self):
        free(self.entries)
        free(self.slots)

    cdef inline int32_t* slot_for(self, Text start, Py_ssize_t length, int64_t label) noexcept nogil:
        """The slot that holds a pair, or else the free one that would."""
        cdef uint64_t mixed = SEED + <uint64_t>label
        cdef Py_ssize_t index
        cdef Entry* entry
        for index in range(length):
            mixed = (mixed ^ start[index]) * 0x100000001B3ULL
        mixed = (mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15ULL
        index = <Py_ssize_t>(mixed >> 33) & (self.slot_count - 1)
        while self.slots[index] != 0:
            entry = &self.entries[self.slots[index] - 1]
            if entry.length == length and entry.label == label and memcmp(entry.start, start, length) == 0:
                break
            index = (index + 1) & (self.slot_count - 1)
        return &self.slots[index]

    cdef inline int32_t find(self, Text start, Py_ssize_t length, int64_t label) noexcept nogil:
        """The code of a pair, or -1."""
        return self.slot_for(start, length, label)[0] - 1

    cdef inline int32_t code(self, Text start, Py_ssize_t length, int64_t label) except -1 nogil:
        """The code of a pair, which is added if it is new."""
        cdef int32_t* slot
        if 2 * self.count == self.slot_count:
            self.grow()
        slot = self.slot_for(start, length, label)
        if slot[0] == 0:
            self.entries[self.count] = Entry(start, length, label)
            self.count += 1
            slot[0] = <int32_t>self.count
        return slot[0] - 1

    cdef int grow(self) except -1 nogil:
        cdef Py_ssize_t slot_count = 2 * self.slot_count if self.slot_count else 256
        cdef Py_ssize_t code
        cdef Entry* entries = <Entry*>realloc(self.entries, slot_count // 2 * sizeof(Entry))
        cdef int32_t* slots
        if entries == NULL:
            out_of_memory()
        self.entries = entries
        slots = <int32_t*>calloc(slot_count, sizeof(int32_t))
        if slots == NULL:
            out_of_memory()
        free(self.slots)
        self.slots = slots
        self.slot_count = slot_count
        for code in range(self.count):
            self.slot_for(entries[code].start, entries[code].length, entries[code].label)[0] = <int32_t>code + 1
        return 0

    cdef bytes text_of(self, Py_ssize_t code):
        return (<const char*>self.entries[code].start)[:self.entries[code].length]


cdef inline Text place_in(bytes text, Py_ssize_t offset) except NULL:
    if text is None or not 0 <= offset <= len(text):
        raise IndexError("the offset is outside the text")
    return <Text>text + offset


cdef inline bint is_digit(unsigned char byte) noexcept nogil:
    return c'0' <= byte <= c'9'


cdef inline bint is_capital(unsigned char byte) noexcept nogil:
    return c'A' <= byte <= c'Z'


cdef inline bint is_alphanumeric(unsigned char byte) noexcept nogil:
    return is_digit(byte) or is_capital(byte) or c'a' <= byte <= c'z'
