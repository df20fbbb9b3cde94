"""`ocrd-hybridocr`, which is installed also without the extra that it needs."""

import sys

from hybridocr.errors import HybridOCRError, require_extra


def main() -> None:
    try:
        require_extra("ocrd", "ocrd-hybridocr", "ocrd")
        from hybridocr.ocrd_processor import command

        command()
    except HybridOCRError as error:
        sys.exit(f"Error: {error}")
