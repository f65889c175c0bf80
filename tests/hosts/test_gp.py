"""The GP binding, in the real gp."""

import shutil

import pytest
from support import CURVE, DIVISORS, HEIGHT, ROOT, SLOW_DIGITS, SLOW_PRIME, Terminal, run, transcript

GP = ["gp", "-q", "-f", "-s", "100M"]


def gp(gp_file, program, **settings):
    return run(*GP, stdin=f'read("{gp_file}");\n{program}\n', both=True, **settings)


def height_at(p, digits=5):
    return f'hyperellpadiclocalheight({CURVE}, {p}, {digits}, "{DIVISORS[0]}", "{DIVISORS[1]}")'


def test_every_function(gp_file):
    done, warning = gp(gp_file, (ROOT / "tests/hosts/binding.gp").read_text()).splitlines()
    assert done == "done" and "the Jacobian has rank 2" in warning


def test_an_ellinit_over_qp_and_an_inexact_zero_keep_their_precision(gp_file):
    """Both curves are y^2 = x^3 - 5x to three digits, whose Frobenius matrix is PARI's."""
    for curve in ["ellinit([-5, 0] * (1 + O(13^3)))", "Str(ellinit([-5, 0], O(13^3)))", "x^3 - 5*x + O(13^3)*x^2"]:
        matrix = f"M = hyperellpadicfrobeniusmatrix({curve}, 13, 9);"
        printed = gp(gp_file, f"{matrix} print([padicprec(M, 13), M == hyperellpadicfrobenius(x^3 - 5*x, 13, 9)])")
        assert "[3, 1]" in printed and "proves only precision 3" in printed


def test_help(gp_file):
    assert "Coleman-Gross" in gp(gp_file, "?hyperellpadiclocalheight")


@pytest.mark.parametrize("page", ["reference/gp.md", "guide/kim.md"])
def test_the_manuals_examples(gp_file, page):
    commands, shown = transcript(page, "gp", "? ")
    program = "\n".join(commands).replace("PREFIX/share/padicheight/padicheight.gp", str(gp_file))
    assert run(*GP, stdin=program + "\n", both=True).splitlines() == shown


def test_a_missing_library_is_explained(gp_file, library_folder, tmp_path):
    stray = shutil.copy(gp_file, tmp_path)
    message = gp(stray, "")
    assert "libpadicheight_gp.so" in message and "PADICHEIGHT_LIBDIR" in message
    assert gp(stray, height_at(11), env={"PADICHEIGHT_LIBDIR": library_folder}) == HEIGHT


def test_a_module_for_another_pari_is_refused_and_compiled_again(gp_file, prefix, tmp_path):
    copy = shutil.copytree(prefix, tmp_path / "a copy", symlinks=True) / "share/padicheight"
    (tmp_path / "other.h").write_text(
        "#include <pari/pari.h>\n#undef PARI_VERSION_CODE\n#define PARI_VERSION_CODE PARI_VERSION(2, 9, 0)\n"
    )
    run(copy / "compile-gp", "-include", tmp_path / "other.h")
    assert "compiled for another PARI" in gp(copy / "padicheight.gp", height_at(11))
    run(copy / "compile-gp")
    assert gp(copy / "padicheight.gp", height_at(11)) == HEIGHT


def test_it_finds_itself_by_the_call_of_macos(gp_file, tmp_path):
    """The stand-in has the layout of Apple's sys/proc_info.h, and tells the true path of a stray copy's original."""
    (tmp_path / "libproc.c").write_text(f"""
        #include <string.h>
        struct vnode_fdinfowithpath {{ char pfi[24], vip_vi[152], vip_path[1024]; }};
        int proc_pidfdinfo(int pid, int fd, int flavor, struct vnode_fdinfowithpath *buffer, int size) {{
            if (pid <= 0 || fd != 3 || flavor != 2 || size != sizeof *buffer) return 0;
            strcpy(buffer->vip_path, "{gp_file}");
            return size;
        }}""")
    run("cc", "-shared", "-fPIC", "-o", tmp_path / "libproc.so", tmp_path / "libproc.c")
    assert gp(shutil.copy(gp_file, tmp_path), height_at(11), env={"LD_PRELOAD": tmp_path / "libproc.so"}) == HEIGHT


@pytest.mark.parametrize(
    "work",
    [
        height_at(SLOW_PRIME, SLOW_DIGITS),
        f"parapply(q -> {height_at('q', SLOW_DIGITS)}, [{SLOW_PRIME}, 4294967279])",
        f"default(nbthreads, 1); parapply(q -> {height_at('q', SLOW_DIGITS)}, [{SLOW_PRIME}, 4294967279])",
    ],
    ids=["alone", "in parallel", "in sequence"],
)
def test_ctrl_c_leaves_gp_usable(gp_file, work):
    with Terminal(*GP, "-D", "breakloop=0", "-D", "nbthreads=2") as terminal:
        terminal.send(f'read("{gp_file}"); print(6 * 7); {work}\n')
        terminal.expect("42\r\n")
        terminal.interrupt("user interrupt")
        terminal.expect("? ")
        terminal.send(height_at(11) + "\n")
        terminal.expect(HEIGHT)
