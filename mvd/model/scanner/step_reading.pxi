# Reads STEP records that a RecordMatcher has accepted. Other text gives a meaningless result, and nothing worse.

cdef enum:
    MOST_DIGITS = 18
    LONGEST_SAFE_NUMBER = 100


cdef inline int64_t number_in(Text start, Text end) noexcept nogil:
    """The number that some digits spell, or -1 if there are too many."""
    cdef int64_t number = 0
    if end - start > MOST_DIGITS:
        return -1
    while start < end:
        number = 10 * number + (start[0] - c'0')
        start += 1
    return number


cdef inline Text after_any_digits(Text at) noexcept nogil:
    while is_digit(at[0]):
        at += 1
    return at


def index_records(bytes text, Py_ssize_t start, Py_ssize_t end, int64_t line):
    cdef Text at = place_in(text, start)
    cdef Text stop = place_in(text, end)
    cdef Text base = text
    cdef Text digits, keyword, bracket
    cdef Integers numbers = Integers(8), offsets = Integers(8), lines = Integers(4), kinds = Integers(4)
    cdef Integers references = Integers(8), first_references = Integers(4)
    cdef TextCodes keywords = TextCodes()
    cdef int64_t number = 0
    with nogil:
        while at < stop:
            if at[0] != c'#':
                line += at[0] == c'\n'
                at += 1
                continue
            digits = at + 1
            at = after_any_digits(digits)
            number = number_in(digits, at)
            if number < 0:
                break
            keyword = after_mark(at, c'=')
            if keyword == NULL:
                references.append(number)
                continue
            bracket = after_keyword(keyword)
            kinds.append(keywords.code(keyword, bracket - keyword, 0))
            numbers.append(number)
            offsets.append(after_gap(bracket) - base)
            lines.append(line)
            first_references.append(references.count)
    if number < 0:
        raise OverflowError(line)
    names = [keywords.text_of(code) for code in range(keywords.count)]
    return names, kinds, numbers, offsets, lines, references, first_references


cdef inline Text after_quoted(Text at) noexcept nogil:
    """After a string, in which an apostrophe is always doubled."""
    while at[0] == c"'":
        at += 1
        while at[0] != c"'" and at[0] != 0:
            at += 1
        at += at[0] != 0
    return at


cdef inline Text end_of_argument(Text at) noexcept nogil:
    """The comma or the closing bracket that follows an argument."""
    cdef Py_ssize_t depth = 0
    while at[0] != 0:
        if at[0] == c"'":
            at = after_quoted(at)
            continue
        if depth == 0 and (at[0] == c',' or at[0] == c')'):
            break
        depth += (at[0] == c'(') - (at[0] == c')')
        at += 1
    return at


def split_record(bytes text, Py_ssize_t offset):
    cdef Text at = place_in(text, offset)
    cdef Text start, end
    cdef list arguments = []
    while at[0] == c',' or (at[0] == c'(' and not arguments):
        start = after_gap(at + 1)
        at = end = end_of_argument(start)
        while end > start and (end - 1)[0] <= c' ':
            end -= 1
        arguments.append((<const char*>start)[:end - start].decode("latin-1"))
    return arguments


cdef inline bint may_overflow(Text start, Text end) noexcept nogil:
    """Whether a number is long, or has an exponent of more than two digits."""
    cdef Text digits = end
    while digits > start and is_digit((digits - 1)[0]):
        digits -= 1
    if end - start > LONGEST_SAFE_NUMBER:
        return True
    if end - digits < 3:
        return False
    if digits > start and ((digits - 1)[0] == c'-' or (digits - 1)[0] == c'+'):
        digits -= 1
    return digits > start and (digits - 1)[0] == c'E'


@cython.final
cdef class ArgumentReader:
    """Collects the members of one argument of many records."""

    cdef Integers referring, names, holding, codes, irregular
    cdef TextCodes forms, literals

    def __cinit__(self):
        self.referring, self.names = Integers(4), Integers(8)
        self.holding, self.codes = Integers(4), Integers(4)
        self.irregular = Integers(4)
        self.forms, self.literals = TextCodes(), TextCodes()

    cdef int read(self, Text at, Text end, Py_ssize_t owner) except -1 nogil:
        """Add the members of the argument from `at` to `end`, or else note that its record is irregular."""
        cdef Py_ssize_t name_count = self.names.count, code_count = self.codes.count
        cdef Py_ssize_t keyword_length = 0, depth = 0, keyword_depth = 0
        cdef Text keyword = at
        cdef Text start
        cdef bint is_ordinary
        cdef int32_t form
        while at < end:
            start = at
            at += 1
            if start[0] == c'#':
                at = after_any_digits(at)
                self.referring.append(owner)
                self.names.append(number_in(start + 1, at))
            elif is_capital(start[0]):
                at = after_keyword(at)
                keyword, keyword_length, keyword_depth = start, at - start, depth
            elif start[0] == c'(':
                depth += 1
            elif start[0] == c')':
                depth -= 1
                if depth == keyword_depth:
                    keyword_length = 0
            elif start[0] > c' ' and start[0] != c',' and start[0] != c'$' and start[0] != c'*':
                if start[0] == c"'":
                    at = after_quoted(start)
                    is_ordinary = is_alphanumeric(start[1])
                else:
                    while at[0] > c' ' and at[0] != c',' and at[0] != c')':
                        at += 1
                    is_ordinary = start[0] != c'.' and start[0] != c'"'
                    if is_ordinary and may_overflow(start, at):
                        self.referring.count = self.names.count = name_count
                        self.holding.count = self.codes.count = code_count
                        return self.irregular.append(owner)
                form = self.forms.code(keyword, keyword_length, is_ordinary)
                self.holding.append(owner)
                self.codes.append(self.literals.code(start, at - start, form))
        return 0


def read_argument(bytes text not None, const int64_t[::1] offsets not None, Py_ssize_t position):
    cdef ArgumentReader reader = ArgumentReader()
    cdef Integers forms = Integers(4), starts = Integers(8), ends = Integers(8)
    cdef Py_ssize_t length = len(text), owner, skipped, code
    cdef Text base = text
    cdef Text at
    cdef Entry* entry
    with nogil:
        for owner in range(offsets.shape[0]):
            if not 0 <= offsets[owner] < length:
                with gil:
                    raise IndexError("the offset is outside the text")
            at = base + offsets[owner]
            for skipped in range(position):
                if at[0] != 0:
                    at = end_of_argument(at + 1)
            if at[0] != 0:
                reader.read(at + 1, end_of_argument(at + 1), owner)
        for code in range(reader.literals.count):
            entry = &reader.literals.entries[code]
            forms.append(entry.label)
            starts.append(entry.start - base)
            ends.append(entry.start + entry.length - base)
    form_list = [
        (reader.forms.text_of(code), bool(reader.forms.entries[code].label)) for code in range(reader.forms.count)
    ]
    return reader.referring, reader.names, reader.holding, reader.codes, form_list, forms, starts, ends, reader.irregular
