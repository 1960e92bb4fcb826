# Matches STEP records against the shapes of mvd.model.step.shapes.
# Each function takes the place where something starts, and gives the place after it, or NULL if it is not there.

from libc.string cimport strchr, strncmp



cdef inline Text after_gap(Text at) noexcept nogil:
    while at[0] == c' ' or at[0] == c'\n' or at[0] == c'\t':
        at += 1
    return at


cdef inline Text after_mark(Text at, unsigned char mark) noexcept nogil:
    """After a gap, a mark such as a comma, and another gap."""
    at = after_gap(at)
    return after_gap(at + 1) if at[0] == mark else NULL


cdef inline Text after_digits(Text at) noexcept nogil:
    if not is_digit(at[0]):
        return NULL
    while is_digit(at[0]):
        at += 1
    return at


cdef inline Text after_keyword(Text at) noexcept nogil:
    """A keyword may be empty, so this never gives NULL."""
    while is_capital(at[0]) or is_digit(at[0]) or at[0] == c'_':
        at += 1
    return at


cdef inline Text after_name(Text at) noexcept nogil:
    return after_digits(at + 1) if at[0] == c'#' else NULL


cdef inline Text after_integer(Text at) noexcept nogil:
    return after_digits(at + 1 if at[0] == c'-' or at[0] == c'+' else at)


cdef inline Text after_number(Text at) noexcept nogil:
    at = after_integer(at)
    if at == NULL:
        return NULL
    if at[0] == c'.':
        at += 1
        while is_digit(at[0]):
            at += 1
    return after_integer(at + 1) if at[0] == c'E' else at


cdef inline bint is_hexadecimal(unsigned char byte) noexcept nogil:
    return is_digit(byte) or c'A' <= byte <= c'F'


cdef int64_t hexadecimal(Text at, int digits) noexcept nogil:
    """The number that some hexadecimal digits spell, or -1."""
    cdef int64_t number = 0
    cdef int index
    for index in range(digits):
        if not is_hexadecimal(at[index]):
            return -1
        number = 16 * number + (at[index] - c'0' if is_digit(at[index]) else at[index] - c'A' + 10)
    return number


cdef inline bint starts_with(Text at, const char* prefix, size_t length) noexcept nogil:
    return strncmp(<const char*>at, prefix, length) == 0


cdef Text after_wide_characters(Text at, int digits) noexcept nogil:
    """After one or more characters of 4 or 8 hexadecimal digits each, and the mark of their end."""
    cdef int64_t code
    while True:
        code = hexadecimal(at, digits)
        if digits == 4 and (code <= 0 or 0xD800 <= code <= 0xDFFF):
            return NULL
        if digits == 8 and not 0x10000 <= code <= 0x10FFFF:
            return NULL
        at += digits
        if starts_with(at, "\\X0\\", 4):
            return at + 4


cdef Text after_escape(Text at) noexcept nogil:
    if at[1] == c'\\':
        return at + 2
    if starts_with(at, "\\S\\", 3):
        return at + 4 if is_alphanumeric(at[3]) else NULL
    if starts_with(at, "\\X\\", 3):
        return at + 5 if hexadecimal(at + 3, 2) > 0 else NULL
    if starts_with(at, "\\X2\\", 4):
        return after_wide_characters(at + 4, 4)
    if starts_with(at, "\\X4\\", 4):
        return after_wide_characters(at + 4, 8)
    return NULL


cdef bint STANDS_FOR_ITSELF[256]
for _byte in range(256):
    STANDS_FOR_ITSELF[_byte] = 0x20 <= _byte < 0x7F and _byte not in b"#='\\"


cdef inline Text after_plain_string(Text at) noexcept nogil:
    if at[0] != c"'":
        return NULL
    at += 1
    while at != NULL:
        while STANDS_FOR_ITSELF[at[0]]:
            at += 1
        if at[0] == c"'":
            if at[1] != c"'":
                return at + 1
            at += 2
        else:
            at = after_escape(at) if at[0] == c'\\' else NULL
    return NULL


cdef Text after_binary(Text at) noexcept nogil:
    if at[0] != c'"' or not c'0' <= at[1] <= c'3':
        return NULL
    if at[1] != c'0' and not is_hexadecimal(at[2]):
        return NULL
    at += 2
    while is_hexadecimal(at[0]):
        at += 1
    return at + 1 if at[0] == c'"' else NULL


cdef Text after_item(Text at, Text items) noexcept nogil:
    """After an item of an enumeration, whose `items` are written as in ``.A.B.;``."""
    cdef Text end
    if at[0] != c'.':
        return NULL
    end = after_keyword(at + 1)
    if end[0] != c'.':
        return NULL
    while items[0] == c'.':
        if starts_with(items, <const char*>at, end + 1 - at):
            return end + 1
        items = after_keyword(items + 1)
    return NULL


cdef inline Text after_shape(Text shape) noexcept nogil:
    while shape[0] == c'(':
        shape += 1
    if shape[0] == c'E':
        return <Text>strchr(<const char*>shape, c';') + 1
    return shape + 1


@cython.final
cdef class RecordMatcher:
    cdef object shape_of
    cdef list kept  # the keywords and shapes that the two containers point into
    cdef TextCodes keywords
    cdef Integers shapes  # for each keyword, the address of its shape

    def __cinit__(self, data, shape_of):
        self.shape_of = shape_of
        self.kept = []
        self.keywords = TextCodes()
        self.shapes = Integers(8)

    def fitting_end(self, bytes data, Py_ssize_t offset):
        cdef Text at = place_in(data, offset)
        cdef Text end = at
        with nogil:
            while end != NULL:
                at = end
                end = self.after_record(after_gap(at))
        return at - <Text>data

    def fits(self, bytes shape not None, bytes argument not None):
        return self.after_argument(argument, shape) == <Text>argument + len(argument)

    cdef int learn(self, Text start, Py_ssize_t length) except -1:
        """Ask for the shape of a keyword that has not been met before. A word without one is not kept."""
        cdef bytes keyword = (<const char*>start)[:length]
        cdef bytes shape = self.shape_of(keyword)
        if shape:
            self.kept += [keyword, shape]
            self.shapes.append(<int64_t><size_t><Text>shape)
            self.keywords.code(keyword, length, 0)
        return 0

    cdef inline Text shape_of_keyword(self, Text start, Text end) except NULL nogil:
        """The shape of a keyword; empty if it has none."""
        cdef int32_t code = self.keywords.find(start, end - start, 0)
        if code < 0:
            with gil:
                self.learn(start, end - start)
            code = self.keywords.find(start, end - start, 0)
        return NO_TEXT if code < 0 else <Text><size_t>self.shapes.at(code)

    cdef Text after_record(self, Text at) except? NULL nogil:
        cdef Text keyword, shape
        at = after_name(at)
        if at == NULL:
            return NULL
        keyword = after_mark(at, c'=')
        if keyword == NULL:
            return NULL
        at = after_keyword(keyword)
        shape = self.shape_of_keyword(keyword, at)
        if shape[0] != c'R':
            return NULL
        shape += 1
        at = after_mark(at, c'(')
        while at != NULL and shape[0] != 0:
            at = self.after_argument(at, shape)
            shape = after_shape(shape)
            if at != NULL and shape[0] != 0:
                at = after_mark(at, c',')
        if at != NULL:
            at = after_mark(at, c')')
        return at + 1 if at != NULL and at[0] == c';' else NULL

    cdef inline Text after_argument(self, Text at, Text shape) except? NULL nogil:
        return at + 1 if at[0] == c'$' else self.after_value(at, shape)

    cdef Text after_value(self, Text at, Text shape) except? NULL nogil:
        if shape[0] == c'#':
            return after_name(at)
        if shape[0] == c'N':
            return after_number(at)
        if shape[0] == c'S':
            return after_plain_string(at)
        if shape[0] == c'(':
            return self.after_list(at, shape + 1)
        if shape[0] == c'T':
            return after_name(at) if at[0] == c'#' else self.after_typed(at)
        if shape[0] == c'E':
            return after_item(at, shape + 1)
        if shape[0] == c'B':
            return after_binary(at)
        return at + 1 if shape[0] == c'*' and at[0] == c'*' else NULL

    cdef Text after_list(self, Text at, Text shape) except? NULL nogil:
        if at[0] != c'(':
            return NULL
        at = after_gap(at + 1)
        if at[0] == c')':
            return at + 1
        while at != NULL:
            at = self.after_value(at, shape)
            if at == NULL:
                return NULL
            at = after_gap(at)
            if at[0] == c')':
                return at + 1
            at = after_mark(at, c',')
        return NULL

    cdef Text after_typed(self, Text at) except? NULL nogil:
        cdef Text end = after_keyword(at)
        cdef Text shape = self.shape_of_keyword(at, end)
        if shape[0] != c'V':
            return NULL
        at = after_mark(end, c'(')
        if at != NULL:
            at = self.after_argument(at, shape + 1)
        if at == NULL:
            return NULL
        at = after_gap(at)
        return at + 1 if at[0] == c')' else NULL
