//! `table`, on small samples of each format. The torsion groups and regulators are Cremona's and PARI's.

use crate::command::{Outcome, run, run_words};
use std::path::PathBuf;

const SHEET: &str = "label,ainvs,remark\n11a1,\"[0,-1,1,-10,-20]\",\"a \"\"b\"\", c\"\n15a1,\"[1,1,1,-10,-10]\",=1+1\n";
const TORSION: &str = "label,remark,result,note,error\n11a1,\"a \"\"b\"\", c\",[5],,\n15a1,'=1+1,\"[4, 2]\",,";

fn table(words: &str, text: impl AsRef<[u8]>) -> Outcome {
    run_words(&shlex::split(&format!("table {words}")).unwrap(), text.as_ref())
}

fn column(outcome: &Outcome, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(outcome.out.as_bytes());
    let index = reader.headers().unwrap().iter().position(|own| own == name).unwrap_or_else(|| panic!("{outcome:?}"));
    reader.records().map(|record| record.unwrap()[index].to_owned()).collect()
}

#[test]
fn a_sheet_as_people_save_it_gives_the_rows_of_a_clean_one() {
    let with = |separator: &str| {
        SHEET
            .replace("label,ainvs,", &format!("label{separator}ainvs{separator}"))
            .replace("1,\"[", &format!("1{separator}\"["))
            .replace("]\",", &format!("]\"{separator}"))
    };
    let utf16 = Vec::from_iter(format!("\u{feff}{}", with("\t")).encode_utf16().flat_map(u16::to_le_bytes));
    let texts = [
        SHEET.to_owned(),
        format!("\u{feff}{}", SHEET.replace('\n', "\r\n,,\r\n")),
        format!("sep=;\nTwo curves;;\n\n{}", with(";")),
        SHEET.replace("ainvs", " AINVS ").replace('\n', ",,\n"),
        SHEET.replace("\"[", "[").replace("]\"", "]"),
    ];
    for text in texts.into_iter().map(String::into_bytes).chain([utf16]) {
        assert_eq!(table("torsion -", &text).out, TORSION, "{}", String::from_utf8_lossy(&text));
    }
    assert_eq!(
        column(&table("torsion -", b"who,curve\nN\xe9ron,x^3+1\n\"two\nlines\",x^3-x"), "who"),
        ["Néron", "two\nlines"]
    );
}

#[test]
fn the_fields_own_files_are_known_by_their_shape() {
    let regulator = "5 + 5^2 + 5^3 + O(5^5)";
    for (text, label) in [
        ("37 a 1 [0,0,1,-1,0] 1 [] [0:0:1]", "37a1"),
        ("Some curves\n37 a 1 [0,0,1,-1,0] 1 1", "37a1"),
        (
            "# Downloaded\ncolumns = [\"lmfdb_label\", \"analytic_rank\", \"ainvs\"]\ndata = [\n[\"37.a1\", 1, [0, 0, 1, -1, 0]]\n]\ndef f():",
            "37.a1",
        ),
        (
            "\\\\ Downloaded\ncolumns = [\"label\", \"rank\", \"ainvs\"];\ndata = {[\n[\"37.a1\", 1, [0, 0, 1, -1, 0]]]};\nf(r) =",
            "37.a1",
        ),
        (
            "columns := [\"label\", \"rank\", \"ainvs\"];\ndata := [*\n[*\"37.a1\", 1, [0, 0, 1, -1, 0]*]\n*];\nf := 1;",
            "37.a1",
        ),
        (
            "{\"label\": \"x\", \"ainvs\": [0, 0, 1000000000000000000000, -10000000000000000000000000000, 0], \"mw_rank\": 1}",
            "x",
        ),
    ] {
        let outcome = table("regulator - -p 5 --prec 5", text);
        assert_eq!(
            (column(&outcome, "label"), column(&outcome, "result")),
            (vec![label.into()], vec![regulator.into()]),
            "{outcome:?}"
        );
        assert_eq!(column(&outcome, "note")[0].contains("analytic"), text.contains("analytic"));
    }
    // By PARI's ellap over Q(√5), and its hyperellcharpoly.
    for text in [
        "2.2.5.1 31.1 a 1 [31,31,5*w-2] 31 1,0 1,1 0,1 0,1 0,0 0 0",
        "2.2.5.1 31.1 a 1 [31,31,5*w-2] 31 1,0;1,1;0,1;0,1;0,0 0 0",
    ] {
        assert_eq!(table("charpoly - -p 7", text).out, "label,result,note,error\n2.2.5.1-31.1-a1,\"[1, -2, 49]\",,");
    }
    assert_eq!(column(&table("charpoly - -p 11", "1:2:[x^5-23*x^3+18*x^2+40*x,0]"), "result"), ["[1, 4, 6, 44, 121]"]);
}

#[test]
fn a_bad_row_gets_its_error_and_the_rest_go_on_in_order() {
    let text = "n,curve,p,prec\n1,x^3,5,\n2,\"x^3+x+1,5,\n3,x^3+x+1,5,2,9\n4,x^3+x+1,4,\n5,x^5+x+3,1000003,300\n6,x^3+x+1,5.0,\n";
    for threads in [1, 3] {
        let outcome = table(&format!("frobenius - --prec 2 --row-seconds 0.3 --threads {threads}"), text);
        assert_eq!((outcome.status, column(&outcome, "n").concat()), (0, "123456".into()));
        for (error, cause) in
            column(&outcome, "error").iter().zip(["singular", "quotation", "5 cells", "prime", "--row-seconds", ""])
        {
            assert!(error.contains(cause) && error.is_empty() == cause.is_empty(), "{error}");
        }
    }
    for (text, cause) in [("a,b\n1,2", "header"), ("curve,ainvs\n1,2", "mean the same"), ("\n", "empty")] {
        let outcome = table("torsion -", text);
        assert!(outcome.status == 2 && outcome.out.is_empty() && outcome.err.contains(cause), "{outcome:?}");
    }
}

#[test]
fn a_record_has_its_own_columns_and_json_keeps_types() {
    let outcome = table("points -", "curve,rank\nx^6 + x^2 + 1,2");
    assert!(
        outcome.out.starts_with("points,complete,extra,assumptions,note,error\n")
            && column(&outcome, "complete") == ["true"]
    );
    let json =
        table("order - --json", r#"{"n": 10000000000000000000001, "error": [1], "curve": "x^3 + 1", "D": "(2, 3)"}"#)
            .out;
    assert_eq!(
        json,
        r#"{"n":10000000000000000000001,"input_error":[1],"result":"6","value":"6","note":null,"error":null}"#
    );
    let split = table("regulator - -p 7 --prec 6", "91 b 1 [0,1,1,-7,5] 1 [3] [-1:3:1] [1:0:1]");
    assert!(
        column(&split, "result") == ["2*7 + 7^2 + 5*7^3 + 6*7^4 + 2*7^5 + O(7^6)"]
            && column(&split, "note")[0].contains("Schneider")
    );
}

#[test]
fn a_run_resumes_from_any_byte_of_its_output_and_shards_make_the_whole() {
    let text = format!("{SHEET}\"two\nlines\",x^3,\n14a1,\"[1,0,1,4,-6]\",\n");
    for format in ["", "--json"] {
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("resumed{format}"));
        let (command, whole) =
            (format!("charpoly - -p 13 {format}"), table(&format!("charpoly - -p 13 {format}"), &text).out + "\n");
        let to_file = |more: &str| table(&format!("{command} --output '{}' {more}", path.display()), &text);
        for cut in (0..=whole.len()).step_by(7) {
            std::fs::write(&path, &whole[..cut]).unwrap();
            assert_eq!(
                (to_file("--resume").status, std::fs::read_to_string(&path).unwrap()),
                (0, whole.clone()),
                "{cut}"
            );
        }
        assert!(to_file("").err.contains("exists") && to_file("--resume -p 17").err.contains("differs"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), whole);
    }
    assert_eq!(column(&table("torsion - --shard 2/2", &text), "label"), ["15a1", "14a1"]);
    assert!(run("torsion --curve x^3+1 --shard 1/2").err.contains("only table"));
}
