from collections.abc import Sequence

from ._gelid import Diagnostic


class Error(Exception):
    """Whatever gelid raises. It prints with the source lines that it is about."""

    def __init__(self, text: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(text)
        self.diagnostics = list(diagnostics)

    def __reduce__(self) -> tuple[type["Error"], tuple[str]]:
        """Only the text crosses to another process."""
        return type(self), (str(self),)


class InputError(Error, ValueError):
    """A grammar or another input is wrong."""


class LimitError(Error):
    """The work on one input reached a limit."""


class InternalError(Error):
    """A bug in gelid."""
