"""What an example says above its data."""

ILLUSTRATIVE = "These figures are illustrative. Replace them with your own."
MADE_UP = "The example's record is invented."
OF_AJABSHIR = {
    "Levels": "The example's probabilities are illustrative, not from the paper.",
    "Flows": "The example's flows are illustrative, not from the paper.",
    "Settings": "The example's confidences are illustrative, not from the paper.",
    **dict.fromkeys(
        ("Crops", "Rivers", "Canals", "Alternatives"),
        "The example's ranges are from the paper's supplement, and its spreads are illustrative.",
    ),
    "Record": MADE_UP,
}
EARLIER_REMARKS = ("Illustrative: replace it with your own.", "The example's record is made up.")
REMARK_CELL = (3, 1)


def is_example_remark(text: object) -> bool:
    """Whether a text is the remark on example data, in any form that a released workbook has."""
    return text in (ILLUSTRATIVE, *OF_AJABSHIR.values(), *EARLIER_REMARKS) or str(text).startswith(
        "Illustrative. A cell is"
    )
