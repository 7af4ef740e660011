import os
import pkgutil
import platform
import sys
import tempfile
from contextlib import chdir
from importlib import import_module
from pathlib import Path

known = [
    module.name.removeprefix("bench_")
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name.startswith("bench_")
]
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"no benchmark is called {', '.join(unknown)}; they are {', '.join(known)}")
print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {sys.version[:6]}")
for name in sys.argv[1:] or known:
    module = import_module(f".bench_{name}", __package__)
    print(f"\n{name}: {module.__doc__.splitlines()[0]}", flush=True)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ.update(XDG_DATA_HOME=folder, XDG_CONFIG_HOME=folder)
        module.main()
