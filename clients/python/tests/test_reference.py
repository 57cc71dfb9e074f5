"""Every so many of the engine's reference cases, from a frame."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

import panelstream

APP = Path(__file__).parents[3] / "app"
FOLDER = APP / "src" / "test" / "resources" / "reference"
CASES = [
    case | {"file": file.stem}
    for file in sorted(FOLDER.glob("cases/*.json"))
    for case in json.loads(file.read_text())
    if case["expect"].get("coefficients")
][:: int(os.environ.get("PANELSTREAM_EVERY", "10"))]


@pytest.mark.filterwarnings("ignore::panelstream.PanelstreamWarning")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    options = {}
    for word in case["options"]:
        if word.startswith("--"):
            values = options.setdefault(word[2:].replace("-", "_"), [])
        else:
            values.append(APP / word if word.startswith("src/") else word)
    data = FOLDER / case["data"]
    if case["file"] != "inputs":  # Those are about how a file is read.
        data = pd.read_csv(data, float_precision="round_trip")
    options = {name: values or True for name, values in options.items()}
    fit = panelstream.fit(case["formula"], data, unit=case["unit"], time=case.get("time"), **options)
    for want in case["expect"]["coefficients"]:
        margin = case["tolerance"] * (want.get("std_error") or abs(want["estimate"])) + 1e-9
        assert fit.params[want["term"]] == pytest.approx(want["estimate"], abs=margin)
        if want.get("std_error") and not case["expect"].get("estimates_only"):
            assert fit.std_errors[want["term"]] == pytest.approx(want["std_error"], abs=margin)
