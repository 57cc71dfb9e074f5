import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import panelstream

FILE = Path(panelstream.__file__).parent / "engine" / "examples" / "grunfeld.csv"
FIRMS = pd.read_csv(FILE)


def grunfeld(data=FIRMS, formula="inv ~ value + capital", **options):
    return panelstream.fit(formula, data=data, unit="firm", time="year", **options)


@pytest.mark.parametrize(
    "data",
    [
        FIRMS,
        FILE,
        FIRMS.set_index(["firm", "year"]),
        FIRMS.convert_dtypes(),
        pl.read_csv(FILE),
        pa.table(FIRMS),
    ],
)
def test_every_kind_of_data_gives_plms_numbers(data):
    fit = grunfeld(data, vcov="iid")
    assert fit.params["value"] == pytest.approx(0.1101238, abs=1e-7)
    assert fit.std_errors["capital"] == pytest.approx(0.0173545, abs=1e-7)


def test_categories_keep_their_order_and_texts_stay_texts():
    labels = np.array(["30", "20", "<b>"])[FIRMS.year % 3]
    fit = grunfeld(FIRMS.assign(size=pd.Categorical(labels, ["30", "<b>", "20"])), "inv ~ size")
    assert list(fit.params.index) == ["size<b>", "size20"]
    assert "size&lt;b&gt;" in fit._repr_html_()
    assert list(grunfeld(FIRMS.assign(size=(FIRMS.year % 3).astype(str)), "inv ~ size").params.index) == [
        "size1",
        "size2",
    ]


@pytest.mark.parametrize("convert", [lambda frame: frame, pl.from_pandas, pa.table])
def test_dates_are_periods(convert):
    dated = FIRMS.assign(year=pd.to_datetime(FIRMS.year.astype(str) + "-03-31"))
    fit = grunfeld(convert(dated), "inv ~ lag(value,1)", time_step="1y")
    assert fit.params.to_numpy() == pytest.approx(grunfeld(formula="inv ~ lag(value,1)").params.to_numpy())
    assert len(fit.predict().merge(dated, on=["firm", "year"])) == 190


def test_tables_plots_and_predictions():
    fit = grunfeld(test=["hausman", "wald:value=capital"])
    assert len(fit.tests) == 2
    assert "(Intercept)" in panelstream.table([fit, grunfeld(method="re")], "markdown")
    assert "<svg" in fit.plot()
    assert fit.predict(FIRMS.head(3)).fitted.to_numpy() == pytest.approx(
        fit.predict().fitted.head(3).to_numpy()
    )
    assert len(fit.unit_effects()) == 10
    assert [group.nobs for group in grunfeld(by="year > 1944").groups] == [100, 100]


def test_faults_are_pythons_own():
    with pytest.raises(panelstream.DataError, match='did you mean "value"'):
        grunfeld(formula="inv ~ valeu")
    with pytest.raises(panelstream.UsageError, match="vcov"):
        grunfeld(vcv="iid")
    with pytest.raises(panelstream.UsageError, match="one method"):
        grunfeld(method=["fe", "re"])
    with pytest.warns(panelstream.PanelstreamWarning, match="collinear"):
        grunfeld(formula="inv ~ value + I(2 * value)")


def test_a_panel_equals_a_fresh_fit_and_outlives_an_interrupt():
    with panelstream.Panel(unit="firm", time="year") as panel:
        panel.add_model("m", "inv ~ value + capital", method="re")
        assert panel.estimate("m").status == "waiting"
        panel.upsert(FIRMS.assign(inv=0))
        panel.upsert(FIRMS)
        panel.delete({"firm": 1})
        panel.delete(FIRMS.tail(1)[["firm", "year"]])
        rows = np.arange(200_000)
        many = pd.DataFrame(
            {"firm": rows // 4, "year": rows % 4, "value": np.sin(rows), "inv": np.cos(rows) > 0}
        )
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            grunfeld(many, "inv ~ value", family="probit", method="re", vcov="bootstrap:500")
        pd.testing.assert_frame_equal(panel.estimate("m").tidy(), grunfeld(FIRMS[20:-1], method="re").tidy())


def test_the_engine_ends_with_its_parent():
    script = """
import os, sys, panelstream
from panelstream import _engine
panelstream.Panel("id")
print(_engine._engine.process.pid, flush=True)
os._exit(0)
"""
    engine = subprocess.check_output([sys.executable, "-c", script], text=True).strip()
    wait = f"while ps -o stat= -p {engine} | grep -qv Z; do sleep 0.1; done"
    assert subprocess.run(["sh", "-c", wait], timeout=60).returncode == 0


def test_a_missing_java_is_explained(tmp_path):
    script = "import panelstream; panelstream.Panel('id')"
    environment = os.environ | {"PANELSTREAM_JAVA_HOME": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert "Java 17" in run.stderr


@pytest.mark.skipif("PANELSTREAM_SERVICE" not in os.environ, reason="no service is running")
def test_a_service_is_read_changed_and_watched():
    service = panelstream.connect(os.environ["PANELSTREAM_SERVICE"])
    assert service.put_model("python", "inv ~ value + capital", vcov="iid").nobs == 200
    estimates = service.watch("python")
    assert next(estimates).raw["method"] == "fe"
    service.put_model("python", "inv ~ value + capital", method="re")
    changed = next(one for one in estimates if one.raw["method"] == "re")
    pd.testing.assert_frame_equal(changed.tidy(), grunfeld(method="re").tidy())
    assert "python" in service.models()
    assert service.history("python")[-1].nobs == 200
    assert "value" in str(changed)
    service.delete_model("python")
    with pytest.raises(panelstream.UsageError, match="no model"):
        service.estimate("python")
