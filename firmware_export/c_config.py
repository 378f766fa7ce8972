"""Writes the C runtime's constants. They come from the Python stages, so the two cannot drift apart."""

import math
from typing import Any

import numpy as np

from edge.base import timing as windows
from edge.base.arrays import TINY_POWER, Floats
from edge.base.errors import InputError
from edge.base.options import Option
from edge.base.timing import FEATURE_RATE_HZ
from edge.decision import alarm_policy, fusion
from edge.features import bands, context, doze_guard, epoch, lines, spectrum
from edge.features.sets import LIVE_SETS, STAGES, FeatureSet
from edge.models import operating_points
from edge.models.model import Model
from edge.models.tasks import DetectionTask
from edge.signal import amplitude, artificial, band_power, conditioning, eeg_plausibility, hum, noise, quality
from edge.signal.resampling import Resampler, design_resampler
from firmware_export.c_text import comment_text, macro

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
    "QUIET_S SLOW_ANSWER_S REPEATED_ALERTS ALERT_MEMORY_S HOLDING_DISSENT",
    operating_points: "PROBABILITY_EPSILON",
    fusion: "UNWOKEN_P",
    lines: "MAX_LINES FIRST_BIN END_BIN LOBE_BINS LEAST_PROMINENCE KEPT_PROMINENCE MAX_PITCH_CHANGE MAX_SIZE_CHANGE "
    "FOLLOWING STEADY_S KEEPING_S",
    doze_guard: "AWAKE_P SLEEPY_P DOZE_S DOZE_MEMORY_S COPY_S PATIENCE_S",
}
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
        "TAPS_ARE_FOLDED": int(resampler.up <= 2),
        "TAPS": _folded(resampler) if resampler.up <= 2 else resampler.taps,
        "QUEUE_SLOTS": math.ceil(QUEUE_S * rate_hz) + 1,
    }


def _feature_constants(name: str) -> dict[str, Any]:
    length = epoch.FRAME_SAMPLES if name == "epoch" else windows.WINDOW_SAMPLES
    cosines = np.cos(2 * np.pi * np.arange(length // 2 + 1) / length)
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


def constants(model: Model, rate_hz: int, sensitivity: str) -> dict[str, Any]:
    detection = require_c_version(model)
    policy = np.zeros(1, alarm_policy.POLICY)[0]
    alarm_policy.set_rule(policy, detection.rule(sensitivity))
    return {
        **{f"RULE_{name.upper()}": policy["rule"][name] for name in policy["rule"].dtype.names},
        "RULE_IS_SEQUENTIAL": int(policy["rule"]["rise"] > 0),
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
