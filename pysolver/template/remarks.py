"""A remark on an example is a formula, so that it goes when the example's data are replaced."""

import math
from typing import Any

from pysolver.writing.inputs import InputTable


def still_there(data: InputTable) -> str:
    """A condition that holds while the table has the sum that it has now, and its last text if it has any."""
    name = data.table.excel_name
    cells = [cell for row in data.rows for cell in row]
    total = math.fsum(cell for cell in cells if isinstance(cell, int | float))
    texts = [cell for cell in cells if isinstance(cell, str) and cell and cell[0] not in "<>="]
    # SUMIF passes over error cells.
    same_sum = f'ABS(SUMIF({name}[],"<1E+307")-{total:.12g})<0.001'
    return f'AND({same_sum},COUNTIF({name}[],"{texts[-1]}")>0)' if texts else same_sum


def put_while(sheet: Any, row: int, condition: str, text: str, cell_format: Any) -> None:
    sheet.write_formula(row, 0, f'=IF({condition},"{text}","")', cell_format, text)
