import signal
from importlib.util import find_spec

# A shell starts a background job with SIGINT ignored, and children inherit that. The Ctrl-C tests need it heard.
signal.signal(signal.SIGINT, signal.default_int_handler)

# These libraries have no wheels for the newest Python, and stim has none for Linux on ARM.
collect_ignore = [f"interop/test_{library}.py" for library in ("cpmpy", "stim") if not find_spec(library)]
