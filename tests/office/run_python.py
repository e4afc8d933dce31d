"""What the relay starts: connect xlwings to the live document, then run the add-in's own command."""

import json
import sys
import traceback
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from tests.office.engine import set_caller
from tests.office.remote import Connection

folder = Path(sys.argv[1])
try:
    job = json.loads((folder / "job.json").read_text())
    office = Connection(job["pipe"])
    documents = office.desktop.Components.createEnumeration()
    while job["url"] != (document := documents.nextElement()).URL:
        pass
    set_caller(office, document, folder / "events.jsonl", job["answer"], job["typed"])
    exec(job["before"])
    assert repr((folder / "command.txt").read_text().strip()) in job["statement"]
    exec(job["statement"])
except BaseException:
    (folder / "traceback.txt").write_text(traceback.format_exc())
finally:
    (folder / "done").touch()
