# Reads well-formed XML without a DOCTYPE. Other text gives a meaningless result, and nothing worse.

from libc.string cimport strstr

cdef enum:
    OTHER_TEXT = 0
    WORD = 1
    NUMBER = 2


cdef struct XmlAttribute:
    Text name
    Text name_end
    Text value
    Text value_end


cdef inline Text after_space(Text at) noexcept nogil:
    while 0 < at[0] <= c' ':
        at += 1
    return at


cdef inline Text after_xml_name(Text at) noexcept nogil:
    while at[0] > c' ' and at[0] != c'=' and at[0] != c'>' and at[0] != c'/':
        at += 1
    return at


cdef inline Text next_attribute(Text at, XmlAttribute* found) noexcept nogil:
    """After the next attribute of a start tag, which is put in `found`; NULL if there is none."""
    found.name = after_space(at)
    found.name_end = after_xml_name(found.name)
    at = after_space(found.name_end)
    if at[0] != c'=':
        return NULL
    at = after_space(at + 1)
    if at[0] != c'"' and at[0] != c"'":
        return NULL
    found.value = at + 1
    found.value_end = <Text>strchr(<const char*>found.value, at[0])
    if found.value_end == NULL:
        return NULL
    return found.value_end + 1


cdef inline Text next_tag(Text at, bint* has_text) noexcept nogil:
    """The next start tag or end tag, or NULL. It notes whether more than white space and comments comes before."""
    cdef const char* closing
    has_text[0] = False
    while True:
        at = after_space(at)
        if at[0] != c'<':
            has_text[0] = True
            at = <Text>strchr(<const char*>at, c'<')
            if at == NULL:
                return NULL
        if at[1] == c'?':
            closing = "?>"
            at += 2
        elif at[1] != c'!':
            return at
        elif starts_with(at, "<!--", 4):
            closing = "-->"
            at += 4
        else:
            closing = "]]>"
            has_text[0] = True
        at = <Text>strstr(<const char*>at, closing)
        if at == NULL:
            return NULL
        at += 2 if closing[0] == c'?' else 3


cdef inline bint is_named(XmlAttribute* attribute, const char* name, Py_ssize_t length) noexcept nogil:
    return attribute.name_end - attribute.name == length and memcmp(attribute.name, name, length) == 0


cdef inline bint decides_form(XmlAttribute* attribute) noexcept nogil:
    """Whether an attribute's value is part of its element's form: it declares a namespace, or may be xsi:type or nil."""
    cdef Py_ssize_t length = attribute.name_end - attribute.name
    if length < 5:
        return False
    if memcmp(attribute.name, <const char*>"xmlns", 5) == 0:
        return True
    if memcmp(attribute.name_end - 5, <const char*>":type", 5) == 0:
        return True
    return memcmp(attribute.name_end - 4, <const char*>":nil", 4) == 0


@cython.final
cdef class ElementIndexer:
    """Lists the elements of one document."""

    cdef Integers starts, parents, ends, lines, contexts, examples, first_of_form, tails
    cdef Integers id_holders, ids, referring, references
    cdef Integers context_of_form
    cdef TextCodes pieces, context_codes, names
    cdef bint has_unusual_name
    cdef Text base, counted
    cdef int64_t line

    def __cinit__(self):
        self.starts = Integers(8)
        self.parents, self.ends, self.lines, self.contexts = Integers(4), Integers(4), Integers(4), Integers(4)
        self.examples, self.first_of_form, self.context_of_form = Integers(4), Integers(4), Integers(4)
        self.id_holders, self.ids, self.referring, self.references = Integers(4), Integers(4), Integers(4), Integers(4)
        self.tails = Integers(4)
        self.pieces, self.context_codes, self.names = TextCodes(), TextCodes(), TextCodes()
        self.line = 1

    cdef int64_t run(self, Py_ssize_t deepest) except -2 nogil:
        """List all elements, and give -1; or stop at the first that is nested too deeply, and give its line."""
        cdef bint has_text
        cdef Py_ssize_t depth = 0
        cdef int64_t current = -1
        cdef Text at = next_tag(self.base, &has_text)
        while at != NULL:
            if at[1] != c'/':
                depth += 1
                if depth > deepest:
                    return self.line_at(at)
                at = self.add_element(at, current)
                current = self.starts.count - 1
                if at == NULL or at[0] == c'<':
                    continue
            elif current < 0:
                break
            # `at` is in an end tag, or at the slash of an empty element.
            self.ends.put(current, self.starts.count)
            at = <Text>strchr(<const char*>at, c'>')
            if at != NULL:
                at = next_tag(at + 1, &has_text)
                if has_text and at != NULL:
                    self.tails.append(current)
            current = self.parents.at(current)
            depth -= 1
        return -1

    cdef Text add_element(self, Text start, int64_t parent) except? NULL nogil:
        """Add the element of a start tag. The result is the next tag, or the slash if the element is empty."""
        cdef XmlAttribute attribute
        cdef XmlAttribute target = XmlAttribute(NULL, NULL, NULL, NULL)
        cdef Py_ssize_t position = self.starts.count
        cdef Text at = after_xml_name(start + 1)
        cdef Text following
        cdef bint has_text
        # A form is a chain of pieces, each labelled with the code of the chain before it.
        cdef int32_t form = self.pieces.code(start, at - start, -1)
        while (following := next_attribute(at, &attribute)) != NULL:
            at = following
            form = self.pieces.code(attribute.name, attribute.name_end - attribute.name, form)
            if decides_form(&attribute):
                form = self.pieces.code(attribute.value, attribute.value_end - attribute.value, form)
            elif is_named(&attribute, "id", 2):
                self.id_holders.append(position)
                self.ids.append(self.name_code(attribute.value, attribute.value_end, False))
            elif is_named(&attribute, "ref", 3) or (target.name == NULL and is_named(&attribute, "href", 4)):
                target = attribute
        if target.name != NULL:
            self.referring.append(position)
            self.references.append(self.name_code(target.value, target.value_end, target.name[0] == c'h'))
        at = after_space(at)
        if at[0] == c'>':
            at = next_tag(at + 1, &has_text)
            if has_text:
                form = self.pieces.code(NO_TEXT, 0, form)
            if at != NULL and at[1] != c'/':
                form = self.pieces.code(at, after_xml_name(at + 1) - at, form)
        elif at[0] != c'/':
            at = NULL
        self.contexts.append(self.context_code(position, parent, form))
        self.starts.append(start - self.base)
        self.parents.append(parent)
        self.ends.append(position + 1)
        self.lines.append(self.line_at(start))
        return at

    cdef inline int32_t context_code(self, Py_ssize_t position, int64_t parent, int32_t form) except -1 nogil:
        cdef int64_t parent_context = 0 if parent < 0 else self.contexts.at(parent) + 1
        cdef int32_t context = self.context_codes.code(NO_TEXT, 0, parent_context << 32 | form)
        if context == self.examples.count:
            self.examples.append(position)
            while self.context_of_form.count <= form:
                self.context_of_form.append(-1)
            if self.context_of_form.at(form) < 0:
                self.context_of_form.put(form, context)
            self.first_of_form.append(self.context_of_form.at(form))
        return context

    cdef int32_t name_code(self, Text start, Text end, bint is_link) except -1 nogil:
        cdef Text at
        if is_link and start[0] == c'#':
            start += 1
        at = start
        while at < end:
            if at[0] <= c' ' or at[0] >= 0x7F or at[0] == c'&':
                self.has_unusual_name = True
            at += 1
        return self.names.code(start, end - start, 0)

    cdef inline int64_t line_at(self, Text at) noexcept nogil:
        cdef Py_ssize_t index, line_ends = 0
        for index in range(at - self.counted):
            line_ends += self.counted[index] == c'\n'
        self.counted = at
        self.line += line_ends
        return self.line


def index_elements(bytes text not None, Py_ssize_t deepest):
    cdef ElementIndexer found = ElementIndexer()
    cdef int64_t too_deep
    found.base = found.counted = text
    with nogil:
        too_deep = found.run(deepest)
    if too_deep >= 0:
        raise RecursionError(too_deep)
    elements = (found.starts, found.parents, found.ends, found.lines, found.contexts)
    names = (found.id_holders, found.ids, found.referring, found.references)
    return elements, (found.examples, found.first_of_form), names, bool(found.has_unusual_name), found.tails


def attribute_values(bytes text, Py_ssize_t offset):
    cdef XmlAttribute attribute
    cdef Text at = after_xml_name(place_in(text, offset))
    cdef list values = []
    while (at := next_attribute(at, &attribute)) != NULL:
        values.append((<const char*>attribute.value)[:attribute.value_end - attribute.value])
    return values


def children_of(const int32_t[::1] ends not None, const int32_t[::1] parents not None):
    cdef Integers owners = Integers(4), children = Integers(4)
    cdef Py_ssize_t owner, child
    with nogil:
        for owner in range(parents.shape[0]):
            if not 0 <= parents[owner] < ends.shape[0]:
                with gil:
                    raise IndexError("there is no such element")
            child = parents[owner] + 1
            while child < ends[parents[owner]] and child < ends.shape[0] and ends[child] > child:
                owners.append(owner)
                children.append(child)
                child = ends[child]
    return owners, children


cdef int kind_of_text(Text start, Text end) noexcept nogil:
    cdef Text at = after_integer(start)
    cdef Text exponent
    if at != NULL and at[0] == c'.':
        at = after_any_digits(at + 1)
    if at != NULL and (at[0] == c'E' or at[0] == c'e'):
        exponent = at + 1 + (at[1] == c'-' or at[1] == c'+')
        at = after_digits(exponent)
        if at != NULL and at - exponent > 2:
            at = NULL
    if at == end and end - start <= LONGEST_SAFE_NUMBER:
        return NUMBER
    return WORD if start < end and is_alphanumeric(start[0]) else OTHER_TEXT


cdef inline void find_value(Text at, Py_ssize_t index, XmlAttribute* found) noexcept nogil:
    """Put in `found` where an attribute of the element at `at` has its value, or for -1 where its text is."""
    cdef Text following
    cdef bint has_text
    at = after_xml_name(at)
    while (following := next_attribute(at, found)) != NULL:
        if index == 0:
            return
        at = following
        index -= 1
    at = after_space(at)
    found.value = found.value_end = at
    if at[0] == c'>' and (following := next_tag(at + 1, &has_text)) != NULL:
        found.value, found.value_end = at + 1, following


def read_texts(bytes text not None, const int64_t[::1] offsets not None, const int32_t[::1] indexes not None):
    cdef Integers codes = Integers(4), kinds = Integers(4), starts = Integers(8), ends = Integers(8)
    cdef TextCodes texts = TextCodes()
    cdef Py_ssize_t length = len(text), item
    cdef Text base = text
    cdef XmlAttribute found
    cdef int32_t code
    if offsets.shape[0] != indexes.shape[0]:
        raise ValueError("each offset needs an index")
    with nogil:
        for item in range(offsets.shape[0]):
            if not 0 <= offsets[item] < length:
                with gil:
                    raise IndexError("the offset is outside the text")
            find_value(base + offsets[item], indexes[item], &found)
            code = texts.code(found.value, found.value_end - found.value, 0)
            codes.append(code)
            if code == kinds.count:
                kinds.append(kind_of_text(found.value, found.value_end))
                starts.append(found.value - base)
                ends.append(found.value_end - base)
    return codes, kinds, starts, ends
