"""Writes docs/models.md from the model files: `python -m tests.model_list`."""

from pathlib import Path

import daq_drivers
from daq_drivers.catalogue import find_model

PAGE = Path(__file__).resolve().parents[1] / "docs" / "models.md"
TITLES = {"bench": "Bench meters", "handheld": "Handheld meters", "gauge": "Gauge interfaces"}
HEAD = """\
# Models

<!-- Written by `python -m tests.model_list` from the model files. -->

These {count} models each have a [twin](simulator.md). `daq models MODEL` shows one in full, with the source of every
limit. Another that speaks one of these protocols needs [only a file](adding-a-model.md).

```sh
daq models --search keithley --function temp
daq models --kind handheld --basis frames --with-limits
```

| A driver rests on | Meaning |
|---|---|
| hardware | It has been run on the instrument |
| frames | It decodes frames that a real instrument sent |
| manual | The maker's document was read, often only single pages of it |
| notes | Other people's drivers, logs and summaries |

A function in **bold** has verified limits, and one in *italics* has limits of which some or all are
[unverified](accuracy.md#what-is-unverified). The others have no table: give `--accuracy`. A gauge's limit is that of
its [tool](gauges.md).
"""


def marked(model, function):
    tables = model.accuracy.tables if model.accuracy else ()
    verified = [table.verified for table in tables if function in (table.functions or [function])]
    mark = "" if not verified else "**" if all(verified) else "*"
    return f"{mark}{function}{mark}"


def page():
    models = [find_model(path) for path in sorted(Path(daq_drivers.__file__).with_name("models").glob("*.toml"))]
    lines = [HEAD.format(count=len(models))]
    for kind, title in TITLES.items():
        columns = ["`--model`", "Name", "Protocol", "Rests on", *["Functions"] * (kind != "gauge")]
        lines += [f"## {title}\n", f"| {' | '.join(columns)} |", "|---" * len(columns) + "|"]
        for model in (model for model in models if model.kind == kind):
            functions = " ".join(marked(model, function) for function in model.functions)
            cells = [f"`{model.id}`", model.name, model.protocol, ", ".join(model.basis), functions]
            lines.append(f"| {' | '.join(cells[: len(columns)])} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
