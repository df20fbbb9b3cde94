from hybridocr.gate.reviser import Reviser

__all__ = ["Reviser"]
