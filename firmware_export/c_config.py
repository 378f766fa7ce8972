"""Writes the C runtime's constants. They come from the Python stages, so the two cannot drift apart."""

import math
from typing import Any

import numpy as np

from edge.base import timing as windows
from edge.base.arrays import TINY_POWER, Floats
from edge.base.errors import InputError
from edge.base.options import Option
from edge.base.timing import FEATURE_RATE_HZ
from edge.decision import alarm_policy, eyes, fusion
from edge.devices.patterns import ALERT_PATTERNS, CHIME_PATTERN, FAULT_PATTERN, READY_PATTERN, REMINDER_PATTERN
from edge.features import bands, blinks, closings, context, doze_guard, epoch, lids, lines, spectrum
from edge.features.sets import LIVE_SETS, STAGES, FeatureSet
from edge.models import operating_points
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.models.tasks import DetectionTask
from edge.signal import amplitude, artificial, band_power, conditioning, eeg_plausibility, hum, noise, quality
from edge.signal.resampling import Resampler, design_resampler
from firmware_export.c_text import comment_text, macro
from firmware_export.electrodes import Wiring

STAGE_CONSTANTS = {
    conditioning: "JUMP_RATIO JUMP_HEADROOM MAX_JUMPS LARGEST_SAMPLE",
    noise: "QUARTERS QUARTER_SAMPLES GROUP_QUARTERS NOISE_SAMPLES LAGS CORRELATION_DEVIATION WHITE_MEANS "
    "WHITE_DEVIATIONS UNDO_HIGH_PASS",
    hum: "HARMONICS SPOILING_RATIO FOLLOW_RATIO RELEASE_RATIO RELEASE_S",
    windows: "WINDOW_S LONGEST_WINDOW_S",
    band_power: "WHOLE SLOW THETA FAST RHYTHM_COUNT SECTIONS BAND_PASSES",
    amplitude: "LARGEST_UV SMALLEST_UV SMALLEST_IN_ANY_UNIT RECENT_S PAST_S ARTEFACT_DECADES SURGE_DECADES "
    "COLLAPSE_DECADES DEAD_DECADES SETTLING_DECADES TAIL_DECADES STEADY ARTEFACT SETTLED",
    artificial: "LEAST_FAST_SHARE SHORTEST_LAG REPEAT_ERROR SHARP_POLE TONE_ERROR",
    eeg_plausibility: "STRONG_HUM_RATIO HUGE_HUM_RATIO STARTING_HUM_RATIO MAX_HUM_RATIO WHITE_FAST_SHARE NOISE_S "
    "LASTING_NOISE_S NOISE_LIMIT NOISE_HOLD_LIMIT MUSCLE_EARNS MUSCLE_NEEDS MAX_MUSCLE_CREDIT MUSCLE_DECADES "
    "MAX_ONE_WAY_SHARE MAX_EDGE_RATIO EDGES_S TONE_S",
    quality: "MAX_LOST_SHARE MAX_CLIPPED_SHARE MAX_CLIPPED_HUM_SHARE BALANCE_S FILTERED_DECADES UNFILTERED_DECADES",
    alarm_policy: "ESCALATE_S TOP_URGENCY EVIDENCE_GAP_S SUSPECT_S LASTING_S BLIND_MEMORY_S MAX_BLIND_SHARE CALM_S "
    "QUIET_S SLOW_ANSWER_S REPEATED_ALERTS ALERT_MEMORY_S HOLDING_DISSENT DROWSY_S CHIME_REST_S LAPSE_S RETURN_S "
    "WORN_SHARE REMINDER_S AGREEMENT MAX_AGREEING_ODDS LEAST_EYES_ALARM_S LONG_BLINK_MEMORY_S FREQUENT_LONG_BLINKS",
    operating_points: "PROBABILITY_EPSILON",
    fusion: "UNWOKEN_P MAX_UNREST POWER_S UNREST_S DOUBTFUL_UNREST LIVELIER LIFELESS_UNREST DISSENT STALE_S",
    lines: "MAX_LINES FIRST_BIN END_BIN LOBE_BINS LEAST_PROMINENCE KEPT_PROMINENCE MAX_PITCH_CHANGE MAX_SIZE_CHANGE "
    "FOLLOWING STEADY_S KEEPING_S",
    doze_guard: "AWAKE_P SLEEPY_P DOZE_S DOZE_MEMORY_S COPY_S PATIENCE_S",
}
EYES_CONSTANTS = {
    lids: "LID_RATE_HZ TRACE_SAMPLES HIGH_PASS_POLE TRAVEL_PER_SAMPLE BACKGROUND_FALL BACKGROUND_RISE",
    blinks: "REMEMBERED LEAST_BLINKS LEAST_TO_TURN",
    closings: "YOUNGEST OLDEST HALF_LOBE HALF_CLOSING BEFORE UNDERSHOOT LEAST_OF_BLINK LEAST_OF_BACKGROUND "
    "PLAIN_RETURN LARGEST_INPUT LONG_BLINK_SIZE LONG_BLINK_RETURN",
    eyes: "GROWTH GROWING_FROM_S DRIFT_ALLOWANCE OPENING_SHARE OPENING_SAMPLES",
}
BLINK_CONSTANTS = ("LEAST_PROMINENCE", "QUICK", "RISE", "FALL", "CALM", "LEAST_RETURN")
# In the order of nodoff_rule's members, of nodoff_answer_rule's, and of nodoff_sounds.c's patterns.
RULE_FIELDS = ("on_odds", "off_odds", "drowsy", "smoothing", "rise", "fall", "backoff_decay", "awake_backoff_decay")
HELD_FIELDS = ("on", "off", "hold_steps")
ANSWER_FIELDS = ("backoff", "max_backoff", "rest_s")
PATTERNS = ((), READY_PATTERN, CHIME_PATTERN, REMINDER_PATTERN, FAULT_PATTERN, *ALERT_PATTERNS)
SPARE_HISTORY = 24
QUEUE_S = 0.23  # The slowest decision that was seen takes a 48-MHz Cortex-M0 about 0.19 s.
HUM_FIELDS = (
    "distinct",
    "in_band",
    "pull",
    "max_drift",
    "least_turn",
    "listen_samples",
    "harmonic_samples",
    "batch_samples",
)


def require_c_version(model: Model) -> DetectionTask:
    if not isinstance(model.task, DetectionTask):
        raise InputError(
            f"the feature set {model.task.features.get('set')!r} has no C version; "
            f"these do: {', '.join(LIVE_SETS)}. {Option.LANGUAGE} writes any model's classifier alone"
        )
    return model.task


def _folded(resampler: Resampler) -> Floats:
    """The first halves of symmetric rows. Row 0 starts with a zero, and its middle tap meets its own sample twice."""
    half = resampler.taps.shape[1] // 2
    first = resampler.taps[0, 1 : half + 1] * np.append(np.ones(half - 1), 0.5)
    return np.vstack([first, resampler.taps[1 : resampler.up, :half]])


def _tap_constants(resampler: Resampler) -> dict[str, Any]:
    if resampler.up <= 2:
        return {"TAPS_ARE_FOLDED": 1, "TAPS": _folded(resampler)}
    return {"TAPS_ARE_FOLDED": 0, "TAPS": resampler.taps}


def _signal_constants(rate_hz: int) -> dict[str, Any]:
    state = np.zeros(1, conditioning.CONDITIONING)[0]
    conditioning.start_conditioning(state, rate_hz)
    resampler = design_resampler(rate_hz)
    return {
        "RATE_HZ": rate_hz,
        "FEATURE_RATE_HZ": FEATURE_RATE_HZ,
        "LEAK": 1 - state["pole"],
        "TINY_POWER": TINY_POWER,
        "SETTLED_SAMPLES": int(1 / (1 - state["pole"])),
        **{name.upper(): state[name] for name in ("bridge_samples", "flat_samples")},
        **{f"HUM_{name.upper()}": state["hum"][name] for name in HUM_FIELDS},
        "HUM_TURNS": np.column_stack([state["hum"]["turns"].real, state["hum"]["turns"].imag]),
        **{name: getattr(stage, name) for stage, names in STAGE_CONSTANTS.items() for name in names.split()},
        "UP": resampler.up,
        "DOWN": resampler.down,
        "PHASES": len(resampler.taps) - 1,
        "TAP_COUNT": resampler.taps.shape[1],
        "SPARE_HISTORY": SPARE_HISTORY,
        **_tap_constants(resampler),
        "QUEUE_SLOTS": math.ceil(QUEUE_S * rate_hz) + 1,
    }


def _feature_constants(name: str) -> dict[str, Any]:
    length = epoch.FRAME_SAMPLES if name == "epoch" else windows.WINDOW_SAMPLES
    cosines = np.cos(2 * np.pi * np.arange(length // 4 + 1) / length)
    sizes = {"FFT_SAMPLES": length, "SIGNAL_SAMPLES": windows.WINDOW_SAMPLES, "SCRATCH_SAMPLES": 2 * length}
    sizes["SHARED_SAMPLES"] = 0 if name == "epoch" else FEATURE_RATE_HZ
    of_set: dict[str, dict[str, Any]] = {
        "spectrum": {"DENSITY": spectrum.DENSITY},
        "bands": {"BAND_BINS": bands.BAND_BINS, "BLOCKS": bands.BLOCKS, "LOUDNESS_LIMIT": bands.LOUDNESS_LIMIT},
        "epoch": {
            "SIGNAL_SAMPLES": epoch.EPOCH_SAMPLES,
            "SCRATCH_SAMPLES": epoch.EPOCH_SAMPLES * 3 // 4 + 12,  # The first two levels' approximations.
            **{name: getattr(epoch, name) for name in ("BAND_BINS", "DB4_LOW", "DB4_HIGH")},
        },
    }
    return {**sizes, **of_set[name], "COSINES": cosines}


def _context_constants(features: FeatureSet) -> dict[str, Any]:
    if not (features.levels and features.context):
        return {"HAS_CONTEXT": 0, "GUARDED": 0, "LEVEL_COUNT": len(features.columns), "EXTRA_COUNT": 0, "MEAN_COUNT": 1}
    state = np.zeros(1, context.CONTEXT)[0]
    context.start_context(state, features.levels, features.context, 1.0)
    whole = ("level_count", "extra_count", "mean_count", "middle", "fast_waves", "slow_waves")
    return {
        "HAS_CONTEXT": 1,
        **{
            name: getattr(context, name) for name in ("REFIT_STEPS", "RESIZE_DECADES", "AGEING_GAP_S", "FIRST_BASELINE")
        },
        "GUARDED": int(features.context.guarded),
        "BASELINE_COUNT": len(features.context.baselines),
        "ARTEFACT_WEIGHT": context.ARTEFACT_WEIGHT,
        "AROUSAL_RANGE": context.AROUSAL_RANGE,
        **{name.upper(): state[name] for name in whole},
        **{name.upper(): state[name][: state["mean_count"]] for name in ("forgetting", "wake_powers")},
    }


def _eyes_constants() -> dict[str, Any]:
    return {
        **{name: getattr(stage, name) for stage, names in EYES_CONSTANTS.items() for name in names.split()},
        **{f"BLINK_{name}": getattr(blinks, name) for name in BLINK_CONSTANTS},
        "EYES_INPUT_COUNT": closings.INPUT_COUNT,
        "FOLLOWED_ODDS": operating_points.log_odds(eyes.FOLLOWED_P),
    }


def _rule_constants(detection: DetectionTask, watches_eyes: bool) -> dict[str, Any]:
    policies = np.zeros(len(Sensitivity), alarm_policy.POLICY)
    for policy, level in zip(policies, Sensitivity, strict=True):
        alarm_policy.set_rule(
            policy, detection.rules[level], detection.eyes.thresholds[level] if detection.eyes else 1.0
        )
    rules = policies["rule"]
    are_sequential = bool((rules["rise"] > 0).all())
    members: tuple[str, ...] = RULE_FIELDS
    if watches_eyes:
        members += ("shut_odds",)
    if not are_sequential:
        members += HELD_FIELDS
    return {
        "ALL_RULES_ARE_SEQUENTIAL": int(are_sequential),
        "RULES": [[rule[name] for name in members] for rule in rules],
        "ANSWER_RULES": [[rule[name] for name in ANSWER_FIELDS] for rule in rules],
    }


def _sound_constants() -> dict[str, Any]:
    beeps = [beep for pattern in PATTERNS for beep in pattern]
    return {
        "BEEPS": [[round(beep.hz), round(1000 * beep.sound_s), round(1000 * beep.rest_s)] for beep in beeps],
        "FIRST_BEEPS": np.cumsum([0, *map(len, PATTERNS)]),
    }


def constants(model: Model, rate_hz: int, sensitivity: str, wiring: Wiring | None = None) -> dict[str, Any]:
    detection = require_c_version(model)
    detection.rule(sensitivity)
    wiring = wiring or Wiring()
    detector = wiring.detector(model, rate_hz)
    first_power, end_power = detection.features.power
    return {
        **wiring.constants(detector.selection),
        **(_eyes_constants() if detector.watches_eyes else {}),
        **_rule_constants(detection, detector.watches_eyes),
        **_sound_constants(),
        "FIRST_SENSITIVITY": list(Sensitivity).index(Sensitivity(sensitivity)),
        "FIRST_POWER": first_power,
        "POWER_COUNT": end_power - first_power,
        "FITTING_S": context.FITTING_S,
        "INPUT_COUNT": len(model.mean),
        "INPUT_MEAN": model.mean,
        "INPUT_SCALE": model.scale,
        **_signal_constants(rate_hz),
        **_context_constants(detection.features),
        **_feature_constants(STAGES[detection.features.number]),
    }


def config_header(model: Model, values: dict[str, Any], sensitivity: str) -> str:
    """Single numbers first, then the arrays."""
    ordered = sorted(values.items(), key=lambda item: np.size(item[1]))
    about = f"{comment_text(model.name)}, at {values['RATE_HZ']} Hz, sensitivity {sensitivity}"
    macros = "\n".join(macro(f"NODOFF_{name}", value) for name, value in ordered)
    guard = "#ifndef NODOFF_CONFIG_H\n#define NODOFF_CONFIG_H"
    return f"/* The constants of the model {about}. */\n{guard}\n\n{macros}\n\n#endif\n"
