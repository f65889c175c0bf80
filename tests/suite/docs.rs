//! The commands in the manual print what it says. Those are the lines `$ padicheight …` and what follows each.

use crate::command::run;
use std::path::PathBuf;

fn pages(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| pages(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|extension| extension == "md").then_some(path)),
    }
}

#[test]
fn every_link_of_the_manual_leads_to_a_page_and_a_heading() {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let anchor = |line: &str| {
        let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
    };
    for page in pages(root.join("docs")).into_iter().chain([root.join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect::<String>();
        for link in
            prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|link| !link.contains(':'))
        {
            let (path, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() {
                Ok(text.clone())
            } else {
                std::fs::read_to_string(page.with_file_name("").join(path))
            };
            let has_heading =
                |target: String| target.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            assert!(target.is_ok_and(|target| heading.is_empty() || has_heading(target)), "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_manuals_commands_print_what_it_shows() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = pages(root.join("docs")).into_iter().chain([root.join("README.md")]);
    let mut count = 0;
    for page in pages {
        for example in std::fs::read_to_string(&page).unwrap().replace("\\\n", "").split("\n$ padicheight ").skip(1) {
            let (command, shown) = example.split("\n```").next().unwrap().split_once('\n').unwrap();
            let outcome = run(command);
            assert_eq!([outcome.err, outcome.out].join("\n").trim(), shown.trim(), "{}: {command}", page.display());
            count += 1;
        }
    }
    assert!(count > 10);
}
