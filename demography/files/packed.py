"""A model as short text that can travel in a link: `1.`, then its tables as deflated JSON in base64url."""

import base64
import json
import zlib

from .. import limits
from ..errors import InputError
from ..model.model import Model
from ..model.validation import check_format

FORMAT = 1
_SOURCE = "The link's model"
_UNPACKED_BYTES = limits.FILE_BYTES


def pack(model: Model) -> str:
    text = json.dumps(model.file.as_data(), separators=(",", ":"))
    return f"{FORMAT}.{base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip('=')}"


def unpack(text: str) -> Model:
    version, _, body = text.partition(".")
    if version.isdecimal() and len(version) < 6:
        check_format(int(version), FORMAT, _SOURCE)
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(base64.urlsafe_b64decode(body + "=="), _UNPACKED_BYTES + 1)
        data = json.loads(content) if inflater.eof and version == str(FORMAT) else None
    except (ValueError, zlib.error, RecursionError):
        content, data = b"", None
    if len(content) > _UNPACKED_BYTES:
        raise InputError(f"{_SOURCE} is over the limit of {_UNPACKED_BYTES // 10**6} MB once unpacked.")
    if data is None:
        raise InputError(
            f"{_SOURCE} is damaged or cut short. Copy the whole link again, or ask for the model file."
        )
    return Model.from_dict(data, _SOURCE)
