"""What to tell a user whose Windows will not run our files. Nothing compiled is imported here: it may be blocked."""

# Access denied; blocked by group policy; blocked by Application Control.
REFUSALS = (5, 1260, 4551)
ADVICE = (
    "Windows would not run one of pysolver's files. Smart App Control, or your organisation's rules, block programs "
    "that are not signed, and installing again does not change that.\n"
    "Right-click the zip, choose Properties, tick Unblock, and only then extract it and install. If it is still "
    "blocked, ask IT to allow the programs in %LOCALAPPDATA%\\Programs\\pysolver."
)


def is_blocked(failure: BaseException | str) -> bool:
    """Whether Windows has blocked a file from running.

    Windows gives its reason in the user's language, so this goes by its number, or by Python's own words.
    """
    return getattr(failure, "winerror", None) in REFUSALS or "DLL load failed" in str(failure)
