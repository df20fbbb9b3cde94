"""Records in an ALTO file that it was corrected, in the place that its version has for that."""

import re
from collections.abc import Iterable

from lxml import etree

from hybridocr.formats.xml.file import Element, XmlFile, append, children, new_element
from hybridocr.version import VERSION

_DESCRIPTION = "OCR post-correction"


def alto_version(root: Element) -> tuple[int, int]:
    """Where the file does not say, the oldest version of its namespace that is still in use."""
    namespace = re.search(r"ns-v(\d)", root.tag)
    major = int(namespace[1]) if namespace else 1
    stated = re.match(rf"{major}\.(\d)", root.get("SCHEMAVERSION", "")) or re.search(
        rf"alto[-_v]*{major}[-._](\d)", " ".join(root.attrib.values()), re.I
    )
    return major, int(stated[1]) if stated else int(major == 1)


def record_step(xml: XmlFile, corrected: Iterable[Element]) -> None:
    """No time is recorded, so that the same input always gives the same bytes."""
    root, version = xml.root, alto_version(xml.root)
    description = next(iter(children(root, "Description")), None)
    if description is None or version == (1, 0):
        # A new Description would have to state a unit of measurement, which we do not know.
        root.insert(0, etree.Comment(f" {_DESCRIPTION} by hybridocr {VERSION} "))
        return
    if version < (4, 0):
        if not children(description, "OCRProcessing"):
            processing = new_element(root, "OCRProcessing")
            processing.set("ID", xml.claim_id("OCR_PROCESSING", processing))
            processing.append(new_element(root, "ocrProcessingStep"))
            append(description, processing)
        append(children(description, "OCRProcessing")[-1], _step(root, "postProcessingStep"))
        return
    step = _step(root, "Processing")
    step.set("ID", xml.claim_id("hybridocr", step))
    if version >= (4, 1):
        step.insert(0, new_element(root, "processingCategory", "contentModification"))
        for string in corrected:
            string.set("PROCESSINGREFS", " ".join([*string.get("PROCESSINGREFS", "").split(), step.get("ID")]))
    append(description, step)


def _step(root: Element, name: str) -> Element:
    software = new_element(root, "processingSoftware")
    software.extend([new_element(root, "softwareName", "hybridocr"), new_element(root, "softwareVersion", VERSION)])
    step = new_element(root, name)
    step.extend([new_element(root, "processingStepDescription", _DESCRIPTION), software])
    return step
