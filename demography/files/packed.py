"""A model or a plan as short text that can travel in a link: `1.`, then its tables as deflated JSON in base64url."""

import base64
import json
import zlib
from typing import Any

from .. import limits
from ..errors import InputError
from ..model.model import Model
from ..model.validation import check_format

FORMAT = 1
_UNPACKED_BYTES = limits.FILE_BYTES


def pack(model: Model) -> str:
    return pack_data(model.file.as_data())


def unpack(text: str) -> Model:
    return Model.from_dict(unpack_data(text, "model"), "The link's model")


def pack_data(data: object) -> str:
    text = json.dumps(data, separators=(",", ":"))
    return f"{FORMAT}.{base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip('=')}"


def unpack_data(text: str, what: str) -> Any:
    source, (version, _, body) = f"The link's {what}", text.partition(".")
    if version.isdecimal() and len(version) < 6:
        check_format(int(version), FORMAT, source)
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(base64.urlsafe_b64decode(body + "=="), _UNPACKED_BYTES + 1)
        data = json.loads(content) if inflater.eof and version == str(FORMAT) else None
    except (ValueError, zlib.error, RecursionError):
        content, data = b"", None
    if len(content) > _UNPACKED_BYTES:
        raise InputError(f"{source} is over the limit of {_UNPACKED_BYTES // 10**6} MB once unpacked.")
    if data is None:
        raise InputError(
            f"{source} is damaged or cut short. Copy the whole link again, or ask for the {what} file."
        )
    return data
