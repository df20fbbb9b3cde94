"""OCR post-correction. The names in `__all__` are the public API; every submodule is private."""

from hybridocr.corrector import Corrector, correct
from hybridocr.errors import HybridOCRError
from hybridocr.file_api import correct_file
from hybridocr.text.document import Edit
from hybridocr.text.result import Result
from hybridocr.version import VERSION as __version__

__all__ = ["Corrector", "Edit", "HybridOCRError", "Result", "__version__", "correct", "correct_file"]
