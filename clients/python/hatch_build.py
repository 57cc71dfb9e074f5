"""Puts the engine in the package. A source archive already has it."""

import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class EngineHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        script = Path(self.root).parent / "copy-engine"
        if script.exists():
            subprocess.run(["bash", script, Path(self.root, "src", "panelstream")], check=True)
