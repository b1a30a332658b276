"""The network of `split` in ONNX Runtime, beside ours."""

import logging
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import unpan
from unpan._base.arrays import Floats
from unpan._weights.network import Network
from unpan._weights.split import Axis, Layer, Shape, Stage, Weights
from unpan._weights.split_layout import BANDS, CELLS, GRID_FRAME, NORM_FLOOR, TAPS
from unpan.reference.split_stage import run_stage

from .common import RATE, Job, header, installed, medians, music, row

_SECONDS = 30
_BATCHES = (16, 64, 256)  # frames in one call


def onnx_runtime() -> None:
    """On one thread. ONNX Runtime runs only the network's stages, at the batch size that suits it
    best, and is spared the frames that batches would share. Our time for the stages is that of
    `split`, less that of `split` with the smallest network."""
    if not (installed("onnx") and installed("onnxruntime")):
        return
    audio, weights = music(_SECONDS), Network.read(None).weights
    frames = len(audio) // (GRID_FRAME // 2)
    split = partial(unpan.split, audio, RATE, threads=1, out=unpan.split(audio, RATE).stems)
    jobs: list[Job] = []
    for quantised in (False, True):
        stages = [_session(weights, n, quantised) for n in range(len(weights.shape.stages))]
        jobs += [_job(stages, frames, batch) for batch in _BATCHES]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "least.weights")).write_bytes(_smallest(weights.shape.kinds))
        whole, rest, *theirs = medians(split, partial(split, weights=path), *jobs, runs=9)
    floats, integers = np.reshape(theirs, (2, -1)).min(1)
    header("job", f"s, for {_SECONDS} s", "time over our stages")
    for label, seconds in {
        "unpan, the stages": whole - rest,
        "unpan, all of `split`": whole,
        "ONNX Runtime, floats": floats,
        "ONNX Runtime, 8 bits": integers,
    }.items():
        row(label, seconds, seconds / (whole - rest))


def _smallest(kinds: tuple[str, ...]) -> bytes:
    shape = Shape(kinds, (Stage(4, 32, (Layer(Axis.FREQUENCY),)),) * 2)
    arrays = {name: np.zeros(size, np.float32) for name, size in shape.arrays().items()}
    return Weights(shape, arrays, 0).encode()


def _job(stages: list[Any], frames: int, batch: int) -> Job:
    """The first of two stages hears each channel."""
    runs = [(stage, _noise(stage, batch)) for stage in (*stages[:-1], *stages)]
    return lambda: [stage.run(None, {"x": x}) for _ in range(frames // batch) for stage, x in runs]


def _noise(session: Any, frames: int) -> Floats:
    shape = frames, *session.get_inputs()[0].shape[1:]
    return np.random.default_rng(0).standard_normal(shape, np.float32)


def _session(weights: Weights, stage: int, quantised: bool) -> Any:
    import onnxruntime
    from onnxruntime.quantization import quantize_dynamic

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stage.onnx")
        path.write_bytes(_Graph(weights, stage).model())
        if quantised:
            logging.disable(logging.WARNING)  # of steps that the session takes anyway
            # Without VNNI, full-range weights saturate the sums of pairs.
            quantize_dynamic(path, path, per_channel=True, reduce_range=True)
        session = onnxruntime.InferenceSession(path, options)
    x = _noise(session, 64)
    expected = run_stage(weights, stage, x)
    error = session.run(None, {"x": x})[0][-len(expected) :] - expected
    if error.std() > (0.2 if quantised else 1e-3):  # the channels have unit mean square
        raise RuntimeError("ONNX Runtime was given another network than ours.")
    return session


class _Graph:
    """`run_stage`, as ONNX operators. A value is known by its name."""

    def __init__(self, weights: Weights, stage: int) -> None:
        self._stage, self._prefix = weights.shape.stages[stage], f"stage{stage}."
        self._arrays = weights.arrays
        self._nodes: list[Any] = []
        self._constants: dict[str, np.ndarray] = {}

    def model(self) -> bytes:
        from onnx import TensorProto, helper, numpy_helper

        x = self._add("Add", self._affine("embed", "x"), self._array("position").T)
        for n, layer in enumerate(self._stage.layers):
            hidden = self._hidden(n, layer, self._normalise(x))
            x = self._add(
                "Add", self._delayed(x, layer.lookahead), self._affine(f"project{n}", hidden)
            )
        shape = "frames", BANDS, self._array("embed").shape[1]
        result = helper.make_tensor_value_info(self._normalise(x), TensorProto.FLOAT, None)
        graph = helper.make_graph(
            self._nodes,
            "stage",
            [helper.make_tensor_value_info("x", TensorProto.FLOAT, shape)],
            [result],
            [numpy_helper.from_array(array, name) for name, array in self._constants.items()],
        )
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 23)], ir_version=10)
        return bytes(model.SerializeToString())

    def _hidden(self, n: int, layer: Layer, x: str) -> str:
        if layer.axis == Axis.SPECTRUM:
            cells = self._add("Reshape", self._affine(f"squeeze{n}", x), np.array([0, CELLS]))
            units = self._add("Relu", self._affine(f"gather{n}", cells))
            return self._add(
                "Reshape", self._affine(f"scatter{n}", units), np.array([0, BANDS, -1])
            )
        longest = (TAPS - 1 if layer.axis == Axis.TIME else TAPS // 2) * layer.dilation
        taps = [self._delayed(x, longest - t * layer.dilation, layer.axis) for t in range(TAPS)]
        inputs = self._add("Concat", *taps, axis=-1)
        values, gates = (
            self._affine(f"convolve{n}", inputs, half)
            for half in (np.s_[: self._stage.channels], np.s_[self._stage.channels :])
        )
        return self._add("Mul", values, self._add("Relu", gates))

    def _delayed(self, x: str, steps: int, axis: int = 0) -> str:
        pads = np.zeros((2, 3), np.int64)
        pads[:, axis] = steps, -steps
        return self._add("Pad", x, pads.ravel()) if steps else x

    def _normalise(self, x: str) -> str:
        ones = np.ones(self._stage.channels, np.float32)
        return self._add("RMSNormalization", x, ones, epsilon=NORM_FLOOR)

    def _affine(self, name: str, x: str, outputs: slice = np.s_[:]) -> str:
        product = self._add("MatMul", x, self._array(name)[outputs].T)
        return self._add("Add", product, self._array(f"{name}_bias")[outputs])

    def _array(self, name: str) -> Floats:
        return self._arrays[self._prefix + name]

    def _add(self, operator: str, *inputs: str | np.ndarray, **attributes: Any) -> str:
        from onnx import helper

        result = f"{operator}{len(self._nodes)}"
        names = [one if isinstance(one, str) else f"{result}.{n}" for n, one in enumerate(inputs)]
        for name, one in zip(names, inputs, strict=True):
            if not isinstance(one, str):
                self._constants[name] = np.ascontiguousarray(one)
        self._nodes.append(helper.make_node(operator, names, [result], **attributes))
        return result
