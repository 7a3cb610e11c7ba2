"""The errors that are a user's to fix. Anything else that is raised is a bug."""


class CrossbookError(Exception):
    """A failure whose message names its cause. The CLI prints it on one line."""


class InputError(CrossbookError, ValueError):
    """A value, file or setting that cannot be read. The CLI exits with status 2."""
