"""The exceptions that FaultNet raises on purpose."""


class FaultNetError(Exception):
    """Something that the user can put right. The message says what, where and how."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""
