"""What mortice raises."""


class MorticeError(Exception):
    """Why there is no result. `position` says where, if there is one place."""

    def __init__(self, message: str, position: tuple[float, float, float] | None = None) -> None:
        super().__init__(message)
        self.position = position


class ArgumentError(MorticeError, ValueError):
    """A size, a matrix, a format or an option is out of range."""


class FileError(MorticeError, OSError):
    """A file could not be opened, read or written."""


class ParseError(MorticeError):
    """A file's contents could not be understood."""


class InvalidSolidError(MorticeError):
    """The input bounds no solid, as when a mesh has a hole."""


class OperationError(MorticeError):
    """The operands are sound, but the operation could not be done."""


class TimedOutError(MorticeError, TimeoutError):
    """The call ran past its `timeout`."""


class AttributeLossWarning(UserWarning):
    """A format has no room for some colours, materials or other attributes of a mesh."""


class NonconformingMeshWarning(UserWarning):
    """The mesh of a cell had to be mended alone, so its triangles may not be those of its neighbours."""
