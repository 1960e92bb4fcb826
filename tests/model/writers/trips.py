"""Conversions in memory."""

import io

from mvd.model import open_model
from mvd.model.writers import convert
from mvd.validation.xsd import validate_xsd


def written(source, format, **options):
    """The text, and the `Conversion`."""
    stream = io.BytesIO()
    conversion = convert(source, stream, format=format, **options)
    return stream.getvalue().decode(), conversion


def reread(source, format):
    """The model that is read from the output, and the `Conversion`."""
    text, conversion = written(source, format)
    return open_model(text.encode(), release=conversion.release), conversion


def codes(conversion):
    return [finding.code for finding in conversion.findings]


def invalid_instances(model, xsd_dir=None):
    """The entity and id of each instance in which the XSD finds a fault."""
    result, findings = validate_xsd(model, xsd_dir)
    assert result.status == ("invalid" if findings else "valid")
    return {(finding.entity, finding.id) for finding in findings}
