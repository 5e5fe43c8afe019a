"""Writes one head as SOFA files in the current folder, each in another of the ways that are valid.

It has 24 level directions and one impulse an ear. The nearer ear is 12 dB times the sine of the azimuth the louder.
"""
import h5py
import numpy as np

AZIMUTHS = np.arange(24) * 15.0
COUNT, TAPS, RATE = len(AZIMUTHS), 64, 48_000.0
GAINS = 0.5 * 10 ** (np.outer(np.sin(np.radians(AZIMUTHS)), [6, -6]) / 20)
RESPONSES = GAINS[:, :, None] * (np.arange(TAPS) == 8)
ROUND = np.column_stack([AZIMUTHS, np.zeros(COUNT), np.full(COUNT, 1.5)])
AHEAD = np.array([[0.0, 0.0, 1.5]])
SPHERICAL, CARTESIAN = {"Type": "spherical", "Units": "degree, degree, metre"}, {"Type": "cartesian"}


def cartesian(points: np.ndarray) -> np.ndarray:
    angles = np.radians(points[:, 0])
    return points[:, 2:] * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(points))])


def write(name: str, changes: dict, kind: str = "FIR", text=np.bytes_, file: dict = {}, **storage) -> None:
    arrays = {"Data.IR": RESPONSES, "Data.SamplingRate": np.array([RATE]), "SourcePosition": (ROUND, SPHERICAL)} | changes
    with h5py.File(f"{name}.sofa", "w", **file) as sofa:
        sofa.attrs.update({"Conventions": text("SOFA"), "DataType": text(kind), "Empty": h5py.Empty("S1")})
        sofa.attrs.update({"Comment": "Jürgen, 耳" * 300, "Title": np.bytes_("Caf\xe9".encode("latin-1"))})
        for key, array in arrays.items():
            values, attributes = array if isinstance(array, tuple) else (array, {})
            if values is not None:
                sofa.create_dataset(key, data=values, **storage).attrs.update({k: text(v) for k, v in attributes.items()})


write("plain", {})
write("newest", {}, text=str, file={"libver": "latest", "track_order": True}, compression="gzip", shuffle=True, fletcher32=True)
write("narrow", {"Data.IR": RESPONSES.astype(">f4"), "Data.SamplingRate": np.array([48_000]), "Data.Delay": np.zeros((1, 2), "i2")})
write("cartesian", {"SourcePosition": (cartesian(ROUND) + [3, 2, 1], CARTESIAN), "ListenerPosition": (np.array([[3.0, 2, 1]]), CARTESIAN)})
write("turning", {"SourcePosition": (AHEAD, SPHERICAL), "ListenerView": (cartesian(ROUND * [-1, 1, 1]), CARTESIAN)})
for name, up in [("turning-spherical", [0.0, 90, 1]), ("turning-careless-up", [0.0, 0, 1])]:
    write(name, {"SourcePosition": (AHEAD, SPHERICAL), "ListenerView": (ROUND * [-1, 1, 1], SPHERICAL), "ListenerUp": np.array([up])})
write("upside-down", {"SourcePosition": (ROUND * [-1, 1, 1], SPHERICAL), "ListenerUp": np.array([[0.0, 0, -1]])})
right_first = (np.array([[[0.0], [-0.09], [0]], [[0], [0.09], [0]]]), CARTESIAN)
write("right-first", {"Data.IR": RESPONSES[:, ::-1], "ReceiverPosition": right_first})
write("wrongly-said-right-first", {"ReceiverPosition": right_first})
speakers = {"SourcePosition": (np.zeros((1, 3)), CARTESIAN), "EmitterPosition": (ROUND[:, :, None], SPHERICAL), "Data.Delay": np.zeros((1, 2, COUNT))}
write("emitters", speakers | {"Data.IR": RESPONSES.transpose(1, 2, 0)[None]}, "FIR-E")
write("emitters-of-sofa-1", speakers | {"Data.IR": RESPONSES.transpose(1, 0, 2)[None]}, "FIRE")
write("one-harmonic", {"Data.IR": RESPONSES[..., None], "EmitterPosition": (np.zeros((1, 3, 1)), {"Type": "spherical harmonics"})}, "FIR-E")
spectra = np.fft.rfft(RESPONSES)
for name, first in [("spectra", 0), ("spectra-without-zero", 1)]:
    data = {"Data.Real": spectra.real[..., first:], "Data.Imag": spectra.imag[..., first:], "N": np.fft.rfftfreq(TAPS, 1 / RATE)[first:]}
    write(name, data | {"Data.IR": None, "Data.SamplingRate": None}, "TF")
sections = GAINS[:, :, None] * [1, 0, 0, 0, 0, 0] + [0, 0, 0, 1, -0.3, 0]
write("sections", {"Data.IR": None, "Data.SOS": sections}, "SOS")
