import pickle

import pytest

import engine
from engine.core.text import to_text
from engine.toolkit.files import from_uploads
from tests.engine.modfile.files import BASE, base

HEAD, TAIL = BASE.split("model;\n")
MAIN = '@#define part = "common"\n@#include part + ".inc"\nmodel;\n' + TAIL


def read(folder, **files):
    for name, text in files.items():
        (path := folder / "model" / name.replace("__", "/").replace("_", ".")).parent.mkdir(
            parents=True, exist_ok=True
        )
        path.write_bytes(text.encode("utf-16" if "inc" in name else "utf-8"))
    return engine.read_mod(folder / "model" / "main.mod")


def test_included_files_become_part_of_the_model(tmp_path):
    common = '@#includepath "parts"\n@#include "head.inc"'
    model = read(tmp_path, main_mod=MAIN, common_inc=common, parts__head_inc=HEAD)
    (tmp_path / "model" / "common.inc").unlink()
    for copy in pickle.loads(pickle.dumps(model)), engine.parse_mod(model.text):
        assert copy.steady_state == engine.parse_mod(BASE).steady_state


def test_a_mistake_names_its_own_file_and_line(tmp_path):
    with pytest.raises(ValueError, match=r"^Line 4 of common.inc: .*decimals") as caught:
        read(tmp_path, main_mod=MAIN, common_inc=HEAD.replace("0.95", "0,95"))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("common", "words"),
    [
        ('@#include "common.inc"', "without end: common.inc includes common.inc"),
        ('@#include "main.mod"', "without end"),
        ('@#include "../beside.mod"', "outside the model's folder"),
        ('@#include "parts/../../beside.mod"', "outside the model's folder"),
        ('@#include "..\\beside.mod"', "outside the model's folder"),
        ('@#includepath ".."\n@#include "beside.mod"', "outside the model's folder"),
        ('@#include "{folder}/beside.mod"', "outside the model's folder"),
        ('@#include "link.mod"', "outside the model's folder"),
        ('@#include "absent.mod"', "absent.mod, which is not here"),
        ('@#include "large.mod"', "500 kB in all"),
        ('@#for i in 1:101\n@#include "many/" + (string) i\n@#endfor', "100 included files"),
        ('@#for i in 1:9999\n@#include "long.mod"\n@#endfor', "200,000 steps"),
        ("@#include 3", "needs a name"),
    ],
)
def test_includes_that_loop_leave_the_folder_or_pass_a_limit(tmp_path, common, words):
    (tmp_path / "beside.mod").write_text(HEAD)
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "link.mod").symlink_to(tmp_path / "beside.mod")
    others = {"large_mod": " " * 499_900, "long_mod": "\n" * 999, **{f"many__{n}": "" for n in range(102)}}
    with pytest.raises(ValueError, match=words):
        read(tmp_path, main_mod=MAIN, common_inc=common.format(folder=tmp_path), **others)


def test_a_text_never_reads_from_the_disk(tmp_path, monkeypatch):
    (tmp_path / "common.inc").write_text(HEAD)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=r"Line 2: .*upload all the files together"):
        engine.parse_mod(MAIN)


def test_uploads_are_joined_with_the_main_file_first():
    main = MAIN.replace('part + ".inc"', '"parts/common.inc"')
    text = from_uploads({"common.inc": HEAD.encode("utf-16"), "main.mod": main.encode()})
    assert text.startswith(main) and engine.parse_mod(text).numbers["alp"] == 0.33
    assert from_uploads({"a.mod": base("var c", "// é –\nvar c").encode("cp1252")}).startswith("// é -\n")
    for files, words in (
        ({"a.mod": b"", "b.mod": b""}, "nothing includes"),
        ({"a_steadystate.m": b""}, "external"),
    ):
        with pytest.raises(ValueError, match=words):
            from_uploads(files)


@pytest.mark.parametrize(
    ("comment", "encoding"), [("模型的参数", "gbk"), ("模型", "shift_jis"), ("модель", "cp1251")]
)
def test_comments_in_other_encodings_do_no_harm(comment, encoding):
    assert (
        engine.parse_mod(f"// {comment}\n{BASE}".encode(encoding)).numbers == engine.parse_mod(BASE).numbers
    )


@pytest.mark.parametrize("words", ["∂S/∂β", "α β γ δ ρ σ", "Galí’s φπ ≥ 1 → “determinacy”", "é"])
def test_valid_utf_8_is_never_read_as_anything_else(words):
    for text in words, f"// {words}\n{BASE}", f"{BASE * 9}% {words}":
        assert to_text(text.encode()) == text
