"""The one error that bad input raises."""


class DefinitionError(ValueError):
    """A projection cannot be made as asked. The message names the cause and the remedy.

    ``parameter`` is the name of the parameter at fault, or None if no single one is.
    """

    def __init__(self, message: str, parameter: "str | None" = None) -> None:
        super().__init__(message)
        self.parameter = parameter

    @classmethod
    def of(cls, parameter: str, value: object, complaint: str) -> "DefinitionError":
        """The error for one impossible value: ``lat_1=95 is ...``."""
        shown = f"{value:.12g}" if isinstance(value, float) else str(value)
        if len(shown) > 60:
            shown = shown[:57] + "..."
        return cls(f"{parameter}={shown} {complaint}", parameter)
