"""Python runs this as a policy's process starts, so that what is read before `import schedsim` is followed too."""

import os
import sys
from importlib import import_module, util

_here = os.path.dirname(__file__)
sys.path.remove(_here)
# This stands in front of any that the installation has. Python expects a module of this name to be left behind.
_own = sys.modules.pop(__name__)
try:
    import_module(__name__)
except ImportError:
    sys.modules[__name__] = _own

# Importing the package would take over standard output, and this program may speak the protocol by itself.
_spec = util.spec_from_file_location("schedsim._reads", os.path.join(os.path.dirname(_here), "_reads.py"))
if _spec and _spec.loader and "SCHEDSIM_PROTOCOL" in os.environ:
    _reads = sys.modules[_spec.name] = util.module_from_spec(_spec)
    _spec.loader.exec_module(_reads)
    _reads.watch()
