"""How files are read and written."""

from dataclasses import dataclass

from hybridocr.errors import HybridOCRError
from hybridocr.formats.encoding import check_encoding


@dataclass(frozen=True, kw_only=True)
class FormatOptions:
    """Each field is a keyword of `open_source`, and all but the last are flags of `hybridocr correct`."""

    encoding: str | None = None
    field: str | None = None
    keep_original: bool = False
    skip_type: tuple[str, ...] = ()
    to: str = "same"
    as_first_released: bool = False  # files as they were read when older edit logs were made

    def __post_init__(self) -> None:
        if self.encoding:
            check_encoding(self.encoding)
        if self.to not in ("same", "text"):
            raise HybridOCRError(f"There is no output format {self.to!r}. Choose from: same, text.")
        types = (self.skip_type,) if isinstance(self.skip_type, str) else tuple(self.skip_type)
        object.__setattr__(self, "skip_type", types)
