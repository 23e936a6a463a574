import signal
from importlib.util import find_spec

# A shell starts a background job with SIGINT ignored, and children inherit that. The Ctrl-C tests need it heard.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The newest Python has no wheels for these libraries.
collect_ignore = [f"interop/test_{library}.py" for library in ("cpmpy", "stim") if not find_spec(library)]
