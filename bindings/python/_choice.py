"""The base of the enumerations."""
import enum


class Choice(enum.IntEnum):
    """A value may also be given by its name, in either case, as in the options database."""

    @classmethod
    def _missing_(cls, value: object) -> "Choice":
        if isinstance(value, str) and value.upper() in cls.__members__:
            return cls[value.upper()]
        raise ValueError(f"{value!r} is no {cls.__name__}. Choose from: {', '.join(cls.__members__).lower()}")
