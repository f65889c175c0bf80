//! The command, as a user runs it.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

pub const PAPER: &str = "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 5";
pub const PAPER_DIVISORS: &str = "'(-4, 24) - (1, 6)' '(5, 30) - (-2, 12)'";
pub const PAPER_HEIGHT: &str = "6*11^-1 + 7 + 6*11 + 2*11^2 + 4*11^4 + O(11^5)";

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// A command for another processor runs in the emulator that `PADICHEIGHT_EMULATOR` names.
fn start(words: &[String]) -> Child {
    let (emulator, command) = (std::env::var("PADICHEIGHT_EMULATOR").ok(), env!("CARGO_BIN_EXE_padicheight"));
    Command::new(emulator.as_deref().unwrap_or(command))
        .args(emulator.map(|_| command))
        .args(words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

pub fn run_words(words: &[String], input: &[u8]) -> Outcome {
    let mut child = start(words);
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap().trim_end().to_owned();
    Outcome { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn run(line: &str) -> Outcome {
    run_words(&shlex::split(line).unwrap(), b"")
}

fn paper_line() -> String {
    format!("local {PAPER} {PAPER_DIVISORS}")
}

#[test]
fn json_gives_the_valuation_unit_and_precision() {
    let json: serde_json::Value = serde_json::from_str(&run(&format!("{} --json", paper_line())).out).unwrap();
    let unit = 6 + 7 * 11 + 6 * 121 + 2 * 1331 + 4 * 161_051;
    assert_eq!(
        json,
        serde_json::json!({"p": 11, "valuation": -1, "unit": unit.to_string(), "precision": 5, "text": PAPER_HEIGHT})
    );
    let symbol = run("symbol --json --curve 'x^3 - 5*x' --at 3 '(-1, 2) - (-1, -2)' '(5, 10) - (5, -10)'").out;
    assert!(symbol.starts_with(r#"{"value":"-2","text":"-2","assumptions":["#), "{symbol}");
}

#[test]
fn arguments_may_start_with_a_minus_sign_and_options_may_come_anywhere() {
    let line = "local '-(1, 6) + (-4, 24)' --prec=5 -p11 '(5, 30) - (-2, 12)' --curve '-23*x^3 + x^5 + 18*x^2 + 40*x' --verify";
    assert_eq!(run(line).out, PAPER_HEIGHT);
}

#[test]
fn every_example_in_the_help_runs() {
    assert!(run("--help").out.contains(&paper_line()));
    for operation in padicheight::OPERATIONS {
        let help = run(&format!("help {}", operation.name)).out;
        let outcome = run(help.lines().last().unwrap().trim().strip_prefix("padicheight").unwrap());
        assert!(outcome.status == 0 && !outcome.out.is_empty() && outcome.err.is_empty(), "{outcome:?}");
    }
}

#[test]
fn mistakes_of_usage_are_refused_with_the_remedy() {
    for (line, remedy) in [
        ("", "--help"),
        ("locl", "local, global"),
        ("cup", "--curve"),
        ("cup --curve", "needs a value"),
        ("frobenius --curve x^3+1 -p 5", "--prec"),
        ("frobenius --curve x^3+1 --prec 5", "-p P"),
        ("cup --curve x^3+1 --fast", "no option"),
        ("local --curve x^3+1 -p 7 --prec 5 (0,1) - inf", "quotes"),
        ("regulator --curve x^3+1 -p 7 --prec 5 --verify", "no reciprocity method"),
        ("batch /no/such/file", "cannot open"),
    ] {
        let outcome = run(line);
        assert!(outcome.status == 2 && outcome.out.is_empty() && outcome.err.contains(remedy), "{line}: {outcome:?}");
    }
}

#[test]
fn coarse_input_gets_a_note_on_standard_error() {
    let outcome = run(&format!("local {PAPER} '(-4 + O(11^4), 24 + O(11^4)) - (1, 6)' '(5, 30) - (-2, 12)'"));
    assert!(
        outcome.status == 0 && outcome.out.starts_with("6*11^-1 + 7") && outcome.err.starts_with("note: "),
        "{outcome:?}"
    );
}

#[test]
fn batch_keeps_order_and_goes_on_after_errors_on_any_number_of_threads() {
    let slow = "charpoly --curve 'x^5 + 3*x + 1' -p 100003";
    let block =
        format!("{slow}\n\n  # a comment\n{} # another\nlocal 'unclosed\nbatch\n{}\n", paper_line(), "x".repeat(100));
    let [one, three] = ["1", "3"]
        .map(|threads| run_words(&["batch".into(), "--threads".into(), threads.into()], block.repeat(20).as_bytes()));
    assert_eq!((one.status, &one.out), (0, &three.out));
    let lines: Vec<&str> = one.out.lines().collect();
    assert_eq!(lines.len(), 100);
    assert!(lines.chunks(5).all(|block| block[0].starts_with("[1, ")
        && block[1] == PAPER_HEIGHT
        && block[2..].iter().all(|line| line.starts_with("error: "))));
}

#[test]
fn batch_reads_files_as_windows_saves_them() {
    let text = format!(
        "# höhe\r\n{}\r\n\r\npadicheight {}",
        paper_line().replace("- 23", "− 23"),
        paper_line().replacen('\'', "‘", 1).replacen('\'', "’", 1)
    );
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let path = format!("{}/batch.txt", env!("CARGO_TARGET_TMPDIR"));
    for bytes in [
        marked.clone().into(),
        text.replace("\r\n", "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
    ] {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(run_words(&["batch".into(), path.clone()], b"").out, format!("{PAPER_HEIGHT}\n{PAPER_HEIGHT}"));
    }
    let damaged = run_words(
        &["batch".into()],
        &[b"cup \x96\n", "x".repeat(17 << 20).as_bytes(), b"\n", paper_line().as_bytes()].concat(),
    )
    .out;
    let lines: Vec<&str> = damaged.lines().collect();
    assert!(lines[0].contains("UTF-8") && lines[1].contains("limit") && lines[2] == PAPER_HEIGHT, "{lines:?}");
}

#[test]
fn batch_serves_as_a_coprocess_and_ends_quietly_on_a_closed_pipe() {
    for threads in ["1", "2"] {
        let mut child = start(&["batch".into(), "--threads".into(), threads.into()]);
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        for _ in 0..3 {
            let mut answer = String::new();
            writeln!(stdin, "{}", paper_line()).unwrap();
            stdout.read_line(&mut answer).unwrap();
            assert_eq!(answer.trim_end(), PAPER_HEIGHT);
        }
        drop(stdout);
        while writeln!(stdin, "{}", paper_line()).is_ok() {}
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

/// Coarse input is the case where a cache could show: a kept matrix may have more digits than were asked for.
#[test]
fn earlier_lines_do_not_change_an_answer() {
    let coarse = "local --curve 'x^5 - 23*x^3 + 18*x^2 + (40 + O(11^9))*x' -p 11 '(-4, 24) - (1, 6)' '(5, 30) - (-2, 12)' --prec";
    let after_others = run_words(&["batch".into()], format!("{coarse} 40\n{coarse} 2\n{coarse} 8").as_bytes()).out;
    assert_eq!(after_others.lines().last().unwrap(), run(&format!("{coarse} 8")).out);
}
