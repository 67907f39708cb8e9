"""Turn the benchmarks' records into docs/performance.md, its figure, and results.md."""

import json
import os
import platform
from collections import defaultdict
from importlib.metadata import version
from pathlib import Path

from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuzzycream.plots import style

ROOT = Path(__file__).parent.parent
RECORDS = ROOT / ".benchmarks"
START, END = "<!-- make bench: start -->", "<!-- make bench: end -->"
PATHS = {"numpy": "naive, NumPy", "naive": "naive, numba"}
PATHS |= {method: method for method in ("sparse", "diagram", "auto")}
PEERS = [
    ("fuzzycream", "one"),
    ("fuzzycream", "all"),
    ("ferrifuzz", "all"),
    ("fuzzylite", "one"),
    ("scikit-fuzzy", "one"),
]

# The tables that users see, in order. The others, and our targets, go to results.md.
FOR_USERS = [
    "Ma's model against two naive loops",
    "Every kind of system",
    "The worst case",
    "Without kernels",
    "Other engines",
]

Figures = dict[str, float]


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{rounded(seconds / size)} {unit}"
    return f"{rounded(seconds * 1e9)} ns"


def rounded(number: float) -> str:
    return f"{float(f'{number:.3g}'):,.10g}"


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows]
    )


def machine() -> str:
    from llvmlite import binding

    features = binding.get_host_cpu_features()
    vectors = "AVX-512" if features.get("avx512f") else "AVX2" if features.get("avx2") else "no AVX"
    return (
        f"The machine has {os.cpu_count()} cores ({binding.get_host_cpu_name()}, {vectors}), with "
        f"Python {platform.python_version()}, numba {version('numba')} and NumPy "
        f"{version('numpy')}."
    )


def sections(records: list[dict]) -> dict[str, str]:
    """Each table's Markdown, by its title."""
    by_title = defaultdict(list)
    for record in records:
        for table in record["tables"]:
            by_title[table["title"]].append(table)
    targets = [row for record in records for row in record["targets"]]
    found = {"Targets": "## Targets\n\n" + markdown(["Measure", "Measured", "Target"], targets)}
    for title, tables in by_title.items():
        notes = dict.fromkeys(table["note"] for table in tables if table["note"])
        rows = [row for table in tables for row in table["rows"]]
        found[title] = "\n\n".join([f"## {title}", *notes, markdown(tables[0]["header"], rows)])
    return found


def rewrite(page: Path, parts: list[str]) -> None:
    before, rest = page.read_text("utf-8").split(START)
    body = "\n\n".join(parts)
    page.write_text(f"{before}{START}\n{body}\n{END}{rest.split(END)[1]}", "utf-8")
    print(body)


def _dots(ax: Axes, title: str, times: Figures) -> None:
    """A bar's length would mean nothing on a log axis, which has no zero."""
    ax.semilogx([seconds * 1e9 for seconds in times.values()], list(times), "o", color=style.BLUE)
    for name, seconds in times.items():
        place = (seconds * 1e9, name)
        ax.annotate(duration(seconds), place, (6, 0), textcoords="offset points", va="center")
    ax.grid(axis="y", color="#EEEEEE")
    ax.margins(y=0.12)
    ax.set(title=title, xlabel="Time for a row", xlim=(5, max(times.values()) * 3e10))
    ax.xaxis.set_major_locator(ticker.FixedLocator([1e3, 1e6, 1e9]))
    ax.xaxis.set_major_formatter(lambda nanoseconds, _: duration(nanoseconds / 1e9))
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.invert_yaxis()


@style.styled
def draw(t: Figures) -> Figure:
    figure = Figure(figsize=(10, 5.6), layout="constrained")
    top, bottom = figure.subfigures(2, 1)
    (paths, peers), (contexts, conditions, threads) = top.subplots(1, 2), bottom.subplots(1, 3)
    _dots(paths, "Ma's 186,624 rules, one thread", {name: t[key] for key, name in PATHS.items()})
    keys = {
        f"{name}, {'1 thread' if n == 'one' else 'all cores'}": f"{name} {n} 186624"
        for name, n in PEERS[::-1]
    }
    _dots(
        peers,
        "The same rules on triangles",
        {name: t[key] for name, key in keys.items() if key in t},
    )
    contexts.loglog(
        [10**p for p in range(1, 8)],
        [t[f"contexts {p}"] * 1e9 for p in range(1, 8)],
        "o-",
        color=style.BLUE,
    )
    contexts.set(xlabel="Contexts in a call", ylabel="ns a context", title="Batch size")
    for axis in (contexts.xaxis, contexts.yaxis):
        axis.set_major_formatter(ticker.EngFormatter(sep=""))
        axis.set_minor_formatter(ticker.NullFormatter())
    counts = [10, 20, 30, 40]
    conditions.plot(counts, [t[f"conditions {n}"] * 1e9 for n in counts], "o-", color=style.BLUE)
    conditions.set(
        xlabel="Conditions",
        ylabel="ns a context",
        title="Size of the model",
        xticks=counts,
        ylim=(0, None),
    )
    rates = [1e-6 / t[key] for key in ("threads 1", "threads 2", "processes")]
    threads.bar_label(
        threads.bar(["1 thread", "2 threads", "2 processes"], rates, 0.6, color=style.BLUE),
        fmt="%.0f",
    )
    threads.set(ylabel="Million contexts a second", title="Threads")
    threads.margins(y=0.12)
    return figure


def main() -> None:
    records = [json.loads(path.read_text("utf-8")) for path in RECORDS.glob("*.json")]
    records.sort(key=lambda record: record["order"])
    found = sections(records)
    rewrite(ROOT / "docs/performance.md", [machine(), *(found.pop(title) for title in FOR_USERS)])
    rewrite(ROOT / "benchmarks/results.md", list(found.values()))
    times = {key: seconds for record in records for key, seconds in record["times"].items()}
    (ROOT / "figures/benchmarks.png").write_bytes(style.render(draw(times), "png"))


if __name__ == "__main__":
    main()
