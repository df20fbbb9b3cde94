"""Correction of whole collections: planning, workers, and the state that lets a run resume."""
