"""The operating system. It is read as `system.IS_WINDOWS`, so that tests can pretend."""

import os

IS_WINDOWS = os.name == "nt"
