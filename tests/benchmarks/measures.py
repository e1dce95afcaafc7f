"""Each measurement yields lines of results. Baselines run in turn with what they are for."""

import time
from bisect import bisect
from statistics import median, quantiles

from tests.support.datasheets import CHANNELS

SPEEDS = (400_000, 100_000)
FIVE_MODELS = ("IS31FL3236A", "IS31FL3207", "IS31FL3208A", "IS31FL3216", "IS31FL3196A")
SETTLE = 2.5  # Outlasts the bridge's sweep of retained topics.


def chips(count, buses=1, **keys):
    """Chips c0, c1 and so on, taking the five models in turn. c0 is an IS31FL3236A."""
    places = [
        {"model": model, "address": wiring, "bus": f"sim{bus}"}
        for wiring in ("gnd", "scl", "sda", "vcc")
        for bus in range(buses)
        for model in FIVE_MODELS
    ]
    keys = {"power_on": "on", "transition": 0, **keys}
    return [{"name": f"c{n}", **place, **keys} for n, place in enumerate(places[:count])]


def ms(seconds):
    return f"{seconds * 1000:.3g} ms"


def delays(sent, latches):
    """The time from each command to the first latch after it."""
    times = [time for time, _ in latches]
    return [times[bisect(times, each)] - each for each in sent]


def latencies(programs, rounds):
    sent = [[] for _ in programs]
    time.sleep(SETTLE)
    for count in range(rounds):
        level = 100 + count % 2 * 100
        for times, program in zip(sent, programs, strict=True):
            times.append(program.send("c0/rgb_1", state="ON", color=dict.fromkeys("rgb", level)))
            time.sleep(0.008)
    time.sleep(0.1)
    reports = [next(iter(program.report()["latches"].values())) for program in programs]
    return [delays(times, latches) for times, latches in zip(sent, reports, strict=True)]


def p99(samples):
    return quantiles(samples, n=100)[98]


def wire(bench):
    lights = [{"name": f"n{n}", "channels": f"1-{n}"} for n in (1, 3, 36)]
    quiet = [
        {**chip, "lights": [light]} for chip, light in zip(chips(15)[::5], lights, strict=True)
    ]
    with bench.bridge("wire", [chip | {"poll_interval": 86400} for chip in quiet]) as ours:
        for chip in quiet:
            before = ours.report()["bytes"]
            ours.send(f"{chip['name']}/{chip['lights'][0]['name']}", brightness=100)
            time.sleep(0.1)
            sent = ours.report()["bytes"] - before
            yield f"channels {chip['lights'][0]['channels']}: {sent} bytes"


def fade(bench):
    """36 separate lights. With gamma 1, every frame of a 2.5 s fade changes every register."""
    for speed in SPEEDS:
        with bench.bridge("fade", chips(1, gamma=1, poll_interval=86400), speed) as ours:
            time.sleep(SETTLE)
            ours.report()
            rates, errors = [], []
            for state in ("OFF", "ON") * 2:
                sent = [
                    ours.send(f"c0/channel_{n}", state=state, transition=2.5) for n in range(1, 37)
                ]
                time.sleep(2.6)
                latches = ours.report()["latches"]["c0"]
                rates.append(len(latches) / 2.5)
                errors.append(latches[-1][0] - sent[-1] - 2.5)
        yield (
            f"{speed // 1000} kHz: {min(rates):.0f} frames/s, ends {ms(min(errors))} to "
            f"{ms(max(errors))} after the asked time"
        )


def scene(bench):
    """Also shows what Nagle's algorithm would cost, by the time until the last state is back."""
    plain, counts, waits = chips(1, poll_interval=86400), [], {"off": [], "on": []}
    with bench.bridge("off", plain) as ours, bench.bridge("on", plain, 400_000, "nagle") as nagling:
        watcher = bench.broker.watch("is31fl/+/c0/light/channel_36")
        time.sleep(SETTLE)
        ours.report()
        for level in range(100, 250, 5):
            for name, program in (("off", ours), ("on", nagling)):
                sent = [program.send(f"c0/channel_{n}", brightness=level) for n in range(1, 37)]
                watcher.wait_json(f"{program.root}/c0/light/channel_36", brightness=level)
                waits[name].append(time.monotonic() - sent[0])
                time.sleep(0.1)
            counts.append(len(ours.report()["latches"]["c0"]))
        watcher.close()
    yield f"latches for 36 lights: median {median(counts):.0f}, most {max(counts)}"
    for name, times in waits.items():
        yield f"last state back, Nagle {name}: median {ms(median(times))}, most {ms(max(times))}"


def overload(bench):
    twenty = chips(20, gamma=1, poll_interval=86400)
    for chip in twenty:
        rest = f"2-{CHANNELS[chip['model']]}"
        chip["lights"] = [{"name": "dot", "channels": 1}, {"name": "rest", "channels": rest}]
    for speed in SPEEDS:
        with bench.bridge("many", twenty, speed) as ours:
            time.sleep(SETTLE)
            busy = ours.report()["busy"]
            starts = {
                c["name"]: ours.send(f"{c['name']}/rest", state="OFF", transition=4) for c in twenty
            }
            commands = []
            for level in range(100, 130):
                time.sleep(0.117)
                commands.append((ours.send("c0/dot", brightness=level), level))
            time.sleep(1)
            report = ours.report()
        latches = report["latches"]
        rates = [len(each) / 4 for name, each in latches.items() if name != "c0"]
        ends = [latches[name][-1][0] - start - 4 for name, start in starts.items()]
        landed = [
            next(t for t, code in latches["c0"] if code == level) - sent for sent, level in commands
        ]
        yield (
            f"{speed // 1000} kHz: {min(rates):.1f} to {max(rates):.1f} frames/s a chip, "
            f"last frame {ms(min(ends))} to {ms(max(ends))} after the asked time, "
            f"a command lands within {ms(max(landed))}, "
            f"bus {1 - (report['busy'] - busy) / 4:.0%} free"
        )


def flood(bench):
    with bench.bridge("flood", chips(5)) as ours:
        watcher = bench.broker.watch("is31fl/flood/c0/light/channel_2")
        time.sleep(SETTLE)
        sizes, waits = [ours.megabytes()], []
        for last in (201, 202, 203):
            for count in range(10_000):
                ours.send("c0/channel_2", brightness=1 + count % 200)
                if count == 5000:
                    other = ours.send("c2/channel_1", brightness=last * 2 - 300)
            ours.send("c0/channel_2", brightness=last)
            watcher.wait_json(f"{ours.root}/c0/light/channel_2", brightness=last)
            waits += delays([other], ours.report()["latches"]["c2"])
            sizes.append(ours.megabytes())
        watcher.close()
    yield f"MB before, and after each 10,000 commands: {', '.join(f'{s:.1f}' for s in sizes)}"
    yield f"another light, commanded in mid-flood, lands within {ms(max(waits))}"


def idle(bench):
    """With five chips lit and polled, then with polls off to show what else wakes."""
    with (
        bench.floor() as floor,
        bench.bridge("five", chips(5)) as ours,
        bench.bridge("still", chips(5, poll_interval=86400)) as still,
    ):
        time.sleep(5)
        programs = {"floor": floor, "five chips": ours, "five chips, no polls": still}
        before = {name: (p.cpu_seconds(), p.sleeps()) for name, p in programs.items()}
        time.sleep(60)
        for name, program in programs.items():
            load = (program.cpu_seconds() - before[name][0]) / 60
            wakes = program.sleeps() - before[name][1]
            yield f"{name}: {load:.3%} of a core, {wakes} wake-ups a minute"
        own, base = ours.megabytes(), floor.megabytes()
    yield f"memory, five chips: {own:.1f} MB, floor {base:.1f} MB, {own / base:.2f}x"


def scale(bench):
    setups = {"small": chips(8, 4), "large": chips(80, 4)}
    for setup in setups.values():
        setup[0]["lights"], setup[0]["layout"] = (
            [{"name": "RGB 1", "type": "rgb", "channels": "1-3"}],
            "mono",
        )
    figures = {
        name: {"channels": sum(CHANNELS[c["model"]] for c in s)} for name, s in setups.items()
    }
    starts = {name: [] for name in setups}
    for _ in range(5):
        for name, setup in setups.items():
            with bench.bridge(name, setup) as ours:
                starts[name].append(ours.online - ours.started)
    with (
        bench.bridge("small", setups["small"]) as small,
        bench.bridge("large", setups["large"]) as large,
    ):
        measured = latencies([small, large], 1000)
        for name, program, samples in zip(setups, (small, large), measured, strict=True):
            figures[name] |= {
                "ms to online": median(starts[name]) * 1000,
                "MB": program.megabytes(),
                "ms median latency": median(samples) * 1000,
                "ms p99 latency": p99(samples) * 1000,
            }
    for key, few in figures["small"].items():
        many = figures["large"][key]
        yield f"{key}: {few:.4g} with 8 chips, {many:.4g} with 80, {many / few:.2f}x"


ALL = {f.__name__: f for f in (wire, fade, scene, overload, flood, idle, scale)}
