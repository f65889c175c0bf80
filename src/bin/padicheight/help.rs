//! The help, written from the library's tables of operations and options.

use crate::arguments::TABLE_OPTIONS;
use crate::wording::flag;
use padicheight::{Error, OPERATIONS, OPTIONS, Operation};

const BATCH: &str = "one line of output for each command in FILE, or on standard input";

const TABLE: &str = "a row of results for each row of a table: CSV, TSV, JSON lines, or a file of Cremona or the LMFDB";

const INPUT: &str = "\
A curve is a polynomial f, an equation y^2 + h*y = f, [f, h], LMFDB's coefficient lists, or five a-invariants.
A divisor is an integer combination, of degree 0, of points (x, y) or (x : y : z), inf, Mumford pairs (u, v)
and anti(a, b). In odd degree a lone point stands for itself less infinity.
Numbers are rational, or p-adic as in 3 + 2*7 + O(7^2).";

/// Those that bear on the operation, or all.
fn options(operation: Option<&Operation>) -> String {
    let own = OPTIONS
        .iter()
        .filter(|option| operation.is_none_or(|operation| operation.takes(option.name)))
        .map(|option| (format!("{} {}", flag(option.name), option.value), option.summary));
    let rows = [("--curve C".into(), "the curve")]
        .into_iter()
        .chain(own)
        .chain([("--json".into(), "one JSON object per result, with valuation, unit and precision")]);
    rows.map(|(name, summary)| format!("  {name:<18} {summary}\n")).collect()
}

fn example(operation: &Operation) -> String {
    format!("  padicheight {} {}", operation.name, operation.example)
}

pub fn page(command: Option<&str>) -> Result<String, Error> {
    let (head, examples) = match command {
        None => {
            let rows = OPERATIONS
                .iter()
                .map(|operation| (format!("{} {}", operation.name, operation.inputs), operation.summary));
            let commands: String = rows
                .chain([("batch [FILE]".into(), BATCH), ("table COMMAND FILE".into(), TABLE)])
                .map(|(name, summary)| format!("  {name:<18} {summary}\n"))
                .collect();
            let head = format!(
                "Coleman-Gross p-adic heights on hyperelliptic curves, with every digit proved.\n\n\
                 Usage: padicheight COMMAND --curve C -p P --prec N [options] INPUTS\n\nCommands:\n{commands}"
            );
            (
                head,
                format!(
                    "{}\n{}\n  padicheight help COMMAND",
                    example(Operation::named("local")?),
                    example(Operation::named("regulator")?)
                ),
            )
        }
        Some("batch") => {
            let head = format!(
                "Usage: padicheight batch [FILE] [options]\n\nPrints {BATCH}.\nOptions given here are defaults for every line.\n"
            );
            (head, "  echo \"charpoly --curve 'x^3 - 5*x' -p 13\" | padicheight batch".into())
        }
        Some("table") => {
            let own = TABLE_OPTIONS
                .map(|(name, value, summary)| format!("  {:<18} {summary}\n", format!("--{name} {value}")));
            let head = format!(
                "Usage: padicheight table COMMAND FILE [options]\n\nPrints {TABLE}.\nA column that is named as an option is that \
                 option, and options given here are defaults for every row.\n\nIts own options:\n{}",
                own.concat()
            );
            (head, "  printf 'label,ainvs\\n11a1,\"[0,-1,1,-10,-20]\"\\n' | padicheight table torsion -".into())
        }
        Some(name) => {
            let operation = Operation::named(name)?;
            (
                format!(
                    "Usage: padicheight {name} --curve C [options] {}\n\nPrints {}.\n",
                    operation.inputs, operation.summary
                ),
                example(operation),
            )
        }
    };
    Ok(format!(
        "{head}\nOptions:\n{}\n{INPUT}\n\nExamples:\n{examples}",
        options(command.and_then(|name| Operation::named(name).ok()))
    ))
}
