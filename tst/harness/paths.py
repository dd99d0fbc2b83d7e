"""Where things are."""

import os
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
ROOT = TESTS.parent
BUILDS = Path(os.environ.get("ATHENA_TEST_BUILDS", ROOT / "build" / "test")).resolve()

sys.path.insert(0, str(ROOT / "src" / "vis"))
