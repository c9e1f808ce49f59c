"""The one error family: what is wrong, where, and what to do about it."""


class CutsetError(ValueError):
    """Bad input or a request that cannot be met.

    `code` is stable and meant for programs, `message` is a sentence for people, and `where`
    is the place (a file and line, a link, an option), or empty where there is none.
    """

    def __init__(self, code: str, message: str, where: str = "") -> None:
        super().__init__(code, message, where)
        self.code = code
        self.message = message
        self.where = where

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message
