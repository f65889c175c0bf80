"""The command on a terminal, under a cap on memory, and under GNU parallel."""

import os
import shlex
import signal
import subprocess

from support import CURVE, DIVISORS, HEIGHT, PAPER, SLOW_PRIME, Terminal, examples, require, run


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_ends_the_work(command):
    for work in [["local", "-p", SLOW_PRIME], ["sweep", "--primes", "3..900000"]]:
        with Terminal(command, *work, "--curve", CURVE, "--prec", 10, *DIVISORS) as terminal:
            assert "[" in terminal.expect("% ")
            terminal.send("\x03")
            assert terminal.status() == signal.SIGINT


def peak_kilobytes(command, lines):
    """Read while the command waits for more input, so that it is the command's own."""
    with subprocess.Popen([command, "batch"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as batch:
        for start in range(0, len(lines), 200):
            batch.stdin.writelines(lines[start : start + 200])
            batch.stdin.flush()
            assert all(batch.stdout.readline().endswith("O(7)\n") for _ in lines[start : start + 200])
        with open(f"/proc/{batch.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))


def test_a_batch_of_different_curves_runs_in_flat_memory(command):
    lines = [
        f"local --curve 'x^3 + {7 * n}*x^2 - {7 * n + 1}*x + 1' -p 7 --prec 1 (0,1)-inf (1,1)-(1,-1)\n"
        for n in range(100_000)
    ]
    assert peak_kilobytes(command, lines) < peak_kilobytes(command, lines[:2000]) + 2000


def test_batch_refuses_huge_requests_under_a_cap_of_2_gb_and_goes_on(command):
    pair = "'(0, 1) - inf' '(0, -1) - (0, 1)' --tangent x"
    huge = [
        f"local --curve 'x^201 + x + 1' -p {SLOW_PRIME} --prec 100000 {pair}",
        f"local --curve 'x^201 + x + 1' -p {SLOW_PRIME} --prec 1 --subspace algebraic {pair}",
        f"local --curve 'x^5 + x + 1' -p {SLOW_PRIME} --prec 100000 --subspace algebraic {pair}",
        f"local --curve 'x^5 + x + 1' -p 11 --prec 100001 {pair}",
        f"local --curve 'x^5 + x + 1' -p 2^64+13 --prec 1 {pair}",
        f"regulator --curve 'x^201 + x + 1' -p {SLOW_PRIME} --prec 100000 '(0, 1) - inf'",
        "sweep --curve 'x^201 + x + 1' --primes 4294000000..4294900000 --prec 100000 '(0, 1) - inf'",
        f"expand --curve '{CURVE}' -p 11 --prec 1000 --terms 1000000 '{DIVISORS[0]}' '(5, 30)'",
        f"frobenius --curve 'x^5 + x + 1' -p {SLOW_PRIME} --prec 100000 --method reciprocity",
        "cup --curve 'x^1000000 + 1'",
        "cup --curve 'x^5 + 9^9^9'",
        f"cup --curve '{'(' * 10**6}'",
        f"cup --curve '{'x + ' * 10**6}x^203'",
    ]
    lines = "\n".join([*huge, shlex.join(PAPER)])
    answers = run("sh", "-c", 'ulimit -v 2000000 && exec "$0" batch', command, stdin=lines).splitlines()
    assert [answer for answer in answers if not (answer.startswith("error: ") and "limit" in answer)] == [HEIGHT]
    assert len(answers) == len(huge) + 1


def test_the_manuals_recipes_for_many_machines(command, tmp_path):
    require("parallel")
    resumable, slurm = examples("guide/clusters.md", "sh")[-2:]
    env = {"PATH": f"{command.parent}:{os.environ['PATH']}", "HOME": tmp_path}
    jobs = "".join(f"cup --curve '{n}*x^3 + 1'\n" for n in range(1, 2501))
    expected = ["[0, 1; -1, 0]", *(f"[0, 1/{n}; -1/{n}, 0]" for n in range(2, 2501))]
    (tmp_path / "jobs.txt").write_text(jobs)

    def answers():
        return [line for path in sorted(tmp_path.glob("part-*.out")) for line in path.read_text().splitlines()]

    run("bash", "-ec", resumable, cwd=tmp_path, env=env)
    assert answers() == expected
    # As if the run had been cut off before its last job ended.
    log = tmp_path / "jobs.log"
    *kept, lost = log.read_text().splitlines(keepends=True)
    log.write_text("".join(kept))
    for path in tmp_path.glob("part-*.out"):
        path.unlink()
    run("bash", "-ec", resumable, cwd=tmp_path, env=env)
    assert [path.name for path in tmp_path.glob("part-*.out")] == [lost.split()[-1]]
    for task in range(3):
        run("bash", "-ec", slurm, cwd=tmp_path, env={**env, "SLURM_ARRAY_TASK_ID": task, "SLURM_CPUS_PER_TASK": 2})
    assert answers() == expected
