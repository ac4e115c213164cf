"""A finding as data, so that a test names its phrase and values, and outlives a change of wording."""

from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Length, Listed, Message, Number, Paragraph


def messages(text):
    """Each message in a notice or a text, the outermost first."""
    match text:
        case Notice():
            yield from messages(text.text)
        case Message():
            yield text
            for value in text.values.values():
                yield from messages(value)
        case Paragraph(sentences=parts) | Listed(items=parts):
            for part in parts:
                yield from messages(part)


def plain(value):
    """Lengths in metres, lists as lists, and a message that only wraps one value as that value."""
    match value:
        case Length() | Distance():
            return value.metres
        case Number():
            return value.value
        case Listed():
            return [plain(each) for each in value.items]
        case Message() if len(value.values) == 1:
            return plain(*value.values.values())
    return value


def said(text):
    """The values of each phrase, in the order said."""
    return {
        message.phrase: {name: plain(value) for name, value in message.values.items()}
        for message in messages(text)
    }


def value_of(text, name):
    return next(values[name] for values in said(text).values() if name in values)
