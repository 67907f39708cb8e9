"""How soon the workbench paints the consequences of a slider's move, measured in Chromium."""

import shutil

import numpy as np
import pytest

import fuzzycream as fc
from samples import triangles
from workbench.driving import browsing, serving, visit

MOVES, BETWEEN_MOVES = 200, 1000 / 30  # a drag of 30 moves a second

# The dot on a slider's curve is placed by the server, with the same update as every other result.
# So a move has been answered once the dot stands at its value or at a later one. The drag runs one
# way, which makes "later" plain. A message posted from a frame's callback arrives after its paint.
DRAG = """async ([label, moves, between]) => {
  const slider = document.querySelector(`[type=range][aria-label="${label}"]`);
  const card = slider.closest(".card");
  const [low, span] = [+slider.min, slider.max - slider.min], delays = [];
  const dot = () => parseFloat(card.querySelector(".dot").style.left);
  const painted = () => new Promise(done => requestAnimationFrame(() => {
    const seen = dot(), channel = new MessageChannel();
    channel.port1.onmessage = () => done(seen);
    channel.port2.postMessage(0);
  }));
  const move = percent => {
    slider.value = low + span * percent / 100;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  };
  move(0);
  while (await painted() !== 0);
  for (let sign = 1; delays.length < moves; sign = -sign) {
    const start = performance.now();
    const waiting = Array.from({ length: 100 }, (_, at) => {
      const percent = sign > 0 ? at + 1 : 99 - at, due = start + (at + 1) * between;
      setTimeout(() => move(percent), due - performance.now());
      return { percent, due };
    });
    while (waiting.length) {
      const seen = await painted(), now = performance.now();
      while (waiting.length && sign * (seen - waiting[0].percent) > -0.01)
        delays.push(now - waiting.shift().due);
    }
  }
  return delays;
}"""


def grid_system(path):
    inputs = [triangles(name, 5) for name in "abc"]
    rules = [[*(np.array(terms) + 1), round(np.mean(terms)) + 1] for terms in np.ndindex(5, 5, 5)]
    fc.write_fis(fc.System(inputs, triangles("y", 5), rules), path)
    return str(path)


# Each slider is one that changes much: C6 crosses jumps, and c redraws the whole surface.
@pytest.mark.parametrize(
    ("subject", "slider"),
    [("Ma's case", "C6 Command and coordination"), ("a .fis system of 125 rules", "c")],
)
def test_a_drag(publish, tmp_path, subject, slider):
    chromium = shutil.which("chromium") or pytest.skip("chromium is not installed")
    files = [grid_system(tmp_path / "grid.fis")] if ".fis" in subject else []
    with serving(*files) as address, browsing(chromium) as browser:
        page = visit(browser.new_context(viewport={"width": 1366, "height": 768}), address)
        if not files:
            page.locator("#guarantee b").first.wait_for()
        delays = np.array(page.evaluate(DRAG, [slider, MOVES, BETWEEN_MOVES]))
    share = 100 * float(np.mean(delays <= 100))
    publish.target(f"Workbench: % of moves painted within 100 ms ({subject})", share, "≥ 95")
    publish.table(
        "The workbench",
        ["Page", "Median", "95th percentile", "Slowest"],
        [[subject, *(publish.duration(ms / 1000) for ms in np.percentile(delays, [50, 95, 100]))]],
        f"The time from a slider's move to the paint of its results, over {MOVES} moves at 30 a "
        "second. Chromium runs on the same machine as the server, at 1366 × 768 with no GPU.",
    )
    print(subject, share, np.percentile(delays, [50, 95, 100]).round())
