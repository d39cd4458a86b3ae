from divert.models.diverts import Divert, DivertEvent, DivertType

__all__ = ["Divert", "DivertEvent", "DivertType"]
