"""Frames, fields and tables, as people save them."""

import io

import numpy as np
import pictures
import pytest
import synthetic
import tables
import westergaard as exact
from PIL import Image
from pytest import approx

GREY = np.rint(pictures.photograph(size=(96, 80))).clip(0, 255).astype(np.uint8)
PNG = pictures.encode(GREY)


def saved(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def turned(kind):
    tags = Image.Exif()
    tags[0x0112] = 6
    options = {"exif": tags, "quality": 100} if kind == "jpeg" else {"tiffinfo": {0x0112: 6}}
    return saved(Image.fromarray(np.rot90(GREY)), kind, **options)


IMAGE = Image.fromarray(GREY)
FILES = {
    "alpha": saved(IMAGE.convert("LA"), "png"), "bmp": saved(IMAGE, "bmp"),
    "palette": saved(IMAGE.convert("P"), "png"), "rgb": saved(IMAGE.convert("RGB"), "bmp"),
    "pgm": saved(IMAGE, "ppm"), "16-bit": pictures.encode(GREY, 16, "tiff"),
    "float": saved(IMAGE.convert("F"), "tiff"), "exif": turned("jpeg"), "tag": turned("tiff"),
    "progressive": saved(IMAGE, "jpeg", quality=100, progressive=True),
    **{name: saved(IMAGE, "tiff", compression=name)
       for name in ("tiff_lzw", "packbits", "tiff_adobe_deflate", "zstd", "lzma")}}


@pytest.mark.parametrize("name", FILES)
def test_an_image_is_told_by_content_and_has_its_pixels(lab, name):
    frame = f"{lab.sequence()}/frames/Pr%C3%BCfung%201.dat"
    assert lab.put(frame, data=FILES[name])["name"] == "Prüfung 1.dat"
    assert lab.get(frame) == FILES[name]
    shown = np.array(Image.open(io.BytesIO(lab.get(f"{frame}/preview?format=png"))), dtype=float)
    stretch = 255 / GREY.max() if name == "16-bit" else 1
    assert np.abs(shown - stretch * GREY).max() <= 2


def test_pages_order_and_repeats(lab):
    sequence = lab.sequence()
    lab.put(f"{sequence}/frames/s.tif?cycle=2",
            data=saved(IMAGE, "tiff", save_all=True, append_images=[IMAGE]))
    for name in ("i10", "i9"):
        assert lab.send("PUT", f"{sequence}/frames/{name}?cycle=1", data=PNG).status_code == 201
    assert lab.send("PUT", f"{sequence}/frames/i9?cycle=1", data=PNG).status_code == 200
    lab.refused(409, "PUT", f"{sequence}/frames/i9?cycle=3", data=PNG)
    lab.refused(409, "PUT", f"{sequence}/frames/i9?cycle=1", data=FILES["bmp"])
    names = [frame["name"] for frame in lab.items(f"{sequence}/frames", limit=1)]
    assert names == ["i9", "i10", "s.tif~1", "s.tif~2"]
    for name in ("i9", "i10", "s.tif"):
        lab.delete(f"{sequence}/frames/{name}")
    lab.put(f"{sequence}/frames/other", data=pictures.encode(GREY[:50]))
    lab.post(f"{sequence}/close")
    assert "reopen" in lab.refused(409, "PUT", f"{sequence}/frames/late", data=PNG)
    assert not lab.post(f"{sequence}/reopen")["closed"]


@pytest.mark.parametrize("name", FILES)
def test_a_cut_off_image_is_refused_and_leaves_nothing(lab, name):
    sequence = lab.sequence()
    lab.refused(400, "PUT", f"{sequence}/frames/a", data=FILES[name][: len(FILES[name]) * 2 // 3])
    assert lab.get(sequence)["frame_count"] == 0
    assert lab.get(f"/v1/labs/{lab.id}/storage")["file_count"] == 0


@pytest.mark.parametrize("status, path, body, cause", [
    (400, "specimens", b'{"name": "a', "line 1"), (422, "specimens", b'{"nmae": "a"}', "nmae"),
    (400, "specimens", b'{"name": "a", "name": "b"}', "duplicate"),
    (422, "specimens", b'{"metadata":' + b"[" * 40 + b"]" * 40 + b"}", "32"),
    (413, "specimens", b" " * 3_000_000, "MiB"),
    (422, "specimens", b'{"name": "a", "material": {"poisson_ratio": 0.7}}', "poisson_ratio")],
    ids=lambda value: str(value)[:20])
def test_bad_json_is_refused_with_its_cause(lab, status, path, body, cause):
    assert cause in lab.refused(status, "POST", f"/v1/{path}", data=body)
    assert lab.items("/v1/specimens") == []


def test_values_in_another_unit_get_a_warning(lab):
    made = lab.post("/v1/specimens", json={"name": "a", "material": {"E_MPa": 72}})
    assert "GPa" in made["warnings"][0]


CYCLES, LENGTHS = tables.history(lengths=np.linspace(9, 49, 11))


def lines(pattern, scale=1):
    return "".join(pattern.format(n=round(n), a=a / scale) + "\n" for n, a in zip(CYCLES, LENGTHS))


@pytest.mark.parametrize("data", [
    ("Zyklen;Risslänge [mm]\r\n" + lines("{n};{a:.2f}\r").replace(".", ",")).encode("cp1252"),
    ("Test 7\n\nCYCLE\tCrack Length (mm)\n" + lines("{n}\t{a}") + "\t\n").encode("utf-16"),
    ("a,N\nin,cycles\n" + lines('"{a:.9f}", {n}', 25.4)).encode("utf-8-sig"),
    ("N a_m\n" + lines("{n}   {a:.6e}", 1000)).encode()], ids=range(4))
def test_a_table_reads_the_same_however_it_was_saved(lab, data):
    sequence = lab.sequence()
    assert lab.put(f"{sequence}/crack-lengths", data=data)["reading"]["rows"] == 11
    rows = lab.items(f"{sequence}/crack-lengths", limit=4)
    assert [row["crack_length_mm"] for row in rows] == approx(LENGTHS)
    assert [row["cycle"] for row in rows] == [round(n) for n in CYCLES]
    assert lab.get(f"{sequence}/crack-lengths/file") == data
    lab.delete(f"{sequence}/crack-lengths")
    assert not lab.get(sequence)["has_crack_lengths"]


@pytest.mark.parametrize("text, cause", [
    ("cycle,a_mm\n1,2\n2,lost\n", "line 3"), ("cycle;a_mm\n1.000;2\n2.000;3\n", "decimal_mark"),
    ("first,second\n1,2\n", "_column")])
def test_an_unclear_table_is_never_guessed(lab, text, cause):
    reply = lab.send("PUT", f"{lab.sequence()}/crack-lengths", data=text)
    assert reply.status_code in (400, 422) and cause in reply.json()["detail"]


def test_logs_and_machine_records_give_frames_their_values(lab):
    sequence = lab.sequence()
    lab.put(f"{sequence}/frames/a_0.tif", data=PNG)
    log = ("Count,Time_0,Filename_0,Load,Dev1/ai1\n7,10.5,C:\\run/A_0.tif,0,0.25\n"
           "8,11.5,C:\\run/b_0.tif,0,0.5\n")
    mapping = {"load_column": "Dev1/ai1", "load_scale": 2000, "time_column": "Time_0"}
    assert lab.put(f"{sequence}/logs/snap.csv", data=log, params=mapping)["matched_frames"] == 1
    lab.put(f"{sequence}/frames/b_0.tif", data=PNG)
    record = "Time;Force;Cycles\ns;kN;\n110;1,0;5\n111;2,0;5\n112;4,0;6\n"
    lab.put(f"{sequence}/machine-records/mts.txt?offset_s=100", data=record)

    def values():
        return [(f["load_N"], f["cycle"]) for f in lab.items(f"{sequence}/frames")]

    assert values() == [(500, 5), (1000, 5)]
    assert lab.items(f"{sequence}/logs/snap.csv/rows")[1]["values"]["time_s"] == 11.5
    lab.put(f"{sequence}/logs/snap.csv", data=log, params={**mapping, "load_column": "none",
                                                           "load_scale": None})
    lab.patch(f"{sequence}/frames/a_0.tif", json={"load_N": 7})
    assert values() == [(7, 5), (3000, 5)]
    assert [t["name"] for kind in ("logs", "machine-records")
            for t in lab.items(f"{sequence}/{kind}")] == ["snap.csv", "mts.txt"]
    lab.delete(f"{sequence}/machine-records/mts.txt")
    lab.delete(f"{sequence}/logs/snap.csv")
    assert values() == [(7, None), (None, None)]


def exported(kind):
    """The same field, shuffled and with a masked patch, as each program writes it."""
    z = np.random.default_rng(0).permutation(exact.grid(points=61))
    w, masked = exact.displacement(z, 10), abs(z - (23 + 3j)) < 1
    mm = np.array([z.real, z.imag, w.real, w.imag])
    px = mm * [[50], [-50], [50], [-50]] + [[-1.55], [401.55], [0], [0]]
    sigma, none = np.where(masked, -1, 0.01), 0 * z.real
    header, separator, columns = {
        "vic-2d": ('"x","y","u","v","sigma"', ",", [*px[:2], *px[2:] * ~masked, sigma]),
        "vic-3d": ('"X","Y","Z","U","V","W","sigma"', ", ",
                   [*mm[:2], none, *mm[2:] * ~masked, none, sigma]),
        "dice": ("SUBSET_ID,COORDINATE_X,COORDINATE_Y,DISPLACEMENT_X,DISPLACEMENT_Y,SIGMA", ",",
                 [np.arange(len(z)), *px[:2], *px[2:] * ~masked, sigma]),
        "tecplot": ('TITLE = "B0001"\nVARIABLES = "x [mm]", "y [mm]", "Vx [mm]", "Vy [mm]"\n'
                    'ZONE T="Frame 0", I=61, J=61, F=POINT', " ", mm[:, ~masked]),
        "mapped": ("p;q;r;s", ";", 1000 * mm)}[kind]
    return "\n".join([header, *(separator.join(f"{v:.9g}" for v in row) for row in zip(*columns))])


@pytest.mark.parametrize("kind", ["vic-2d", "vic-3d", "dice", "tecplot", "mapped"])
def test_fields_from_other_programs(lab, kind):
    in_px = kind in ("vic-2d", "dice")
    view = {"mm_per_px": 0.02, "crack": {"origin_px": [750, 401], "tip_px": [990, 401]}}
    sequence = lab.sequence(lab.specimen(material=exact.MATERIAL),
                            **view if in_px else {"crack": exact.HINT})
    mapping = {f"{role}_{key}": value for role, column in zip("xyuv", "pqrs")
               for key, value in (("column", column), ("unit", "um"))} if kind == "mapped" else {}
    frame = lab.put(f"{sequence}/frames/f", data=exported(kind), params=mapping)
    assert frame["format"] == kind.replace("mapped", "table")
    (got,) = lab.items(f"{synthetic.analyse(lab, sequence)}/frames")
    assert got["K_I"] == approx(10, rel=0.01)


def test_exports_hold_the_field_and_a_nodemap_reads_back(lab):
    test = synthetic.make()
    analysis, name = synthetic.analyse(lab, test.upload(lab)), test.frames[1]["name"]
    path, want = f"{analysis}/frames/{name}/field?format=", pictures.field(lab, analysis, name)
    same = approx(want["v_px"], nan_ok=True, rel=1e-6)
    assert np.load(io.BytesIO(lab.get(path + "npy")))["v_px"].ravel() == same
    table = np.genfromtxt(io.StringIO(lab.get(path + "csv").decode("utf-8-sig")), delimiter=",",
                          names=True)
    assert table["v_px"] == same
    assert np.frombuffer(lab.get(path + "float32"), "<f4").reshape(7, -1)[3] == same
    vectors = lab.get(path + "vtk").split(b"VECTORS displacement float\n")[1]
    assert np.frombuffer(vectors, ">f4", 3 * len(want["v_px"]))[1::3] == same
    sequence = lab.sequence(lab.specimen(**test.specimen), crack="auto")
    frame = lab.put(f"{sequence}/frames/map.txt", data=lab.get(path + "nodemap"))
    assert (frame["format"], frame["load_N"]) == ("nodemap", approx(test.frames[1]["load_N"]))
    (got,) = lab.items(f"{synthetic.analyse(lab, sequence)}/frames")
    assert got["K_I"] == approx(test.frames[1]["K_I"], rel=0.02)
