"""Print the table of docs/entities.md, and draw its plot, from the simulated outputs."""

import sys

from matplotlib import pyplot

from tests.support.datasheets import FULL
from tests.support.dimming import ORANGE, PERCENTS, hue_error
from tests.support.rig import Rig

PLOTTED = {
    "IS31FL3216": "PWM alone (3196A, 3216, SN3218)",
    "IS31FL3236A": "PWM and four current steps (3236A)",
    "IS31FL3207": "PWM and scaling (3207)",
}
figure, (whole, dim) = pyplot.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
for model in FULL:
    rig = Rig(model, layout="rgb", record=False)
    seen = {}
    for percent, brightness in PERCENTS.items():
        rig.send("rgb_1", color=ORANGE, brightness=brightness)
        seen[percent] = rig.out(1, 2, 3)
    light = [100 * currents[0] / FULL[model] for currents in seen.values()]
    hues = (max(hue_error(seen[p]) for p in range(first, 101)) for first in (1, 10, 20))
    errors = " | ".join(f"{error:.1f}°" for error in hues)
    print(f"| {model} | {len(set(light))} | {light[0]:.2f}% | {errors} |")
    if model in PLOTTED:
        whole.step(list(seen), light, where="mid", label=PLOTTED[model])
        dim.step(list(seen)[:20], light[:20], where="mid")
whole.set(yscale="log", title="Every percent", ylabel="Output, % of full")
dim.set(title="The dim end", xticks=range(0, 21, 2), ylim=0)
whole.legend(loc="lower right")
for axes in (whole, dim):
    axes.set_xlabel("Brightness in Home Assistant, %")
    axes.grid(alpha=0.3)
figure.savefig(sys.argv[1], dpi=100)
