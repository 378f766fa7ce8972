"""How bad input is reported."""


class InputError(ValueError):
    """Input that nodoff cannot use. The message names the cause and the valid choices."""


class InputWarning(UserWarning):
    """Input that nodoff can use, with a caveat that the user should hear."""
