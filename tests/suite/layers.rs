//! The shape of the source: imports go only down, and a name means one type.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each uses only those before it.
const LAYERS: [&str; 15] = [
    "runtime",
    "kernel",
    "algebra",
    "fields",
    "curve",
    "reduction",
    "cohomology",
    "coleman",
    "height",
    "jacobian",
    "points",
    "text",
    "api",
    "ffi",
    "bin",
];
/// From here on, handles and the tables of operations refer to each other by design.
const INTERFACE: usize = 12;

fn source_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The code of each file under a folder by its module path, without comments and tests.
fn modules(folder: &Path, found: &mut BTreeMap<Vec<String>, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            modules(&path, found);
            continue;
        } else if path.ends_with("tests.rs") {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
        let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        let name = path.strip_prefix(source_root()).unwrap().with_extension("");
        let parts = name.iter().map(|part| part.to_string_lossy().into_owned());
        found.insert(parts.filter(|part| part != "mod" && part != "lib").collect(), code.join("\n"));
    }
}

fn sources() -> BTreeMap<Vec<String>, String> {
    let mut found = BTreeMap::new();
    modules(&source_root(), &mut found);
    found.remove(&Vec::new());
    found
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The absolute path of each item that a module names through `crate::` or `super::`.
fn paths_in(module: &[String], code: &str) -> Vec<Vec<String>> {
    let mut paths = Vec::new();
    for (start, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        let rest = &code[start..];
        let end = rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap();
        let mut prefix = module.to_vec();
        for word in words(&rest[..end]) {
            match word {
                "crate" => prefix.clear(),
                "super" => _ = prefix.pop(),
                _ => prefix.push(word.into()),
            }
        }
        match rest[end..].strip_prefix('{').and_then(|list| list.split_once('}')) {
            Some((list, _)) => paths.extend(words(list).map(|name| [&prefix[..], &[name.into()]].concat())),
            None => paths.push(prefix),
        }
    }
    paths
}

/// The module that defines an item, through any re-exports.
fn home(sources: &BTreeMap<Vec<String>, String>, path: &[String]) -> Vec<String> {
    let length = (1..=path.len()).rev().find(|&n| sources.contains_key(&path[..n])).unwrap_or(0);
    let (module, Some(name)) = (&path[..length], path.get(length)) else { return path.to_vec() };
    let code = sources.get(module).map_or("", String::as_str);
    for export in code.split(';').filter_map(|item| item.split_once(" use ").filter(|(head, _)| head.contains("pub"))) {
        let child = [module, &[words(export.1).next().unwrap().into()]].concat();
        let passes_on = |code: &str| words(code).any(|word| word == name);
        if sources.get(&child).is_some_and(|code| passes_on(if export.1.ends_with('*') { code } else { export.1 })) {
            return home(sources, &[&child[..], std::slice::from_ref(name)].concat());
        }
    }
    module.to_vec()
}

/// For each file or folder, the others in the same folder that it uses.
fn sibling_imports(sources: &BTreeMap<Vec<String>, String>) -> BTreeMap<Vec<String>, BTreeSet<Vec<String>>> {
    let mut imports: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for (module, code) in sources {
        for used in paths_in(module, code).iter().map(|path| home(sources, path)) {
            if let Some(fork) = module.iter().zip(&used).position(|(a, b)| a != b) {
                imports.entry(module[..=fork].to_vec()).or_default().insert(used[..=fork].to_vec());
            }
        }
    }
    imports
}

fn layer(module: &[String]) -> usize {
    LAYERS.iter().position(|layer| *layer == module[0]).unwrap_or_else(|| panic!("{module:?} is in no layer"))
}

#[test]
fn each_layer_uses_only_those_below_it() {
    let mut count = 0;
    for (module, code) in sources().iter().filter(|(module, _)| module[0] != "bin") {
        for path in paths_in(module, code).iter().filter(|path| LAYERS.contains(&&path[0][..])) {
            assert!(layer(path) <= layer(module), "{module:?} reaches up to {path:?}");
            count += usize::from(layer(path) < layer(module));
        }
    }
    assert!(count > 100, "the imports were not read");
}

#[test]
fn no_files_of_a_folder_use_each_other_in_a_circle() {
    let mut imports = sibling_imports(&sources());
    imports.retain(|module, _| module.len() > 1 && layer(module) < INTERFACE);
    assert!(imports.len() > 30, "the imports were not read");
    // What uses nothing that is left, or is used by nothing that is left, is on no circle.
    while let Some(end) = imports.iter().find_map(|(module, used)| {
        let is_used = imports.values().any(|others| others.contains(module));
        (!is_used || !used.iter().any(|other| imports.contains_key(other))).then(|| module.clone())
    }) {
        imports.remove(&end);
    }
    assert!(imports.is_empty(), "{:?} use each other", imports.keys());
}

#[test]
fn no_two_types_of_the_mathematics_share_a_name() {
    let mut homes = BTreeMap::new();
    for (module, code) in sources().iter().filter(|(module, _)| LAYERS[..INTERFACE - 1].contains(&&module[0][..])) {
        for line in code.lines().map(|line| line.trim_start_matches("pub ")) {
            if let Some(name) = ["struct ", "enum ", "trait ", "type "].iter().find_map(|kind| line.strip_prefix(kind))
            {
                let earlier = homes.insert(words(name).next().unwrap().to_owned(), module.clone());
                assert!(earlier.is_none(), "{name} in {module:?} is also in {earlier:?}");
            }
        }
    }
    assert!(homes.len() > 50, "the types were not read");
}

#[test]
fn no_folder_has_over_sixteen_files() {
    let mut counts = BTreeMap::new();
    for module in sources().keys() {
        let is_folder = source_root().join(module.join("/")).is_dir();
        *counts.entry(module[..module.len() - usize::from(!is_folder)].to_vec()).or_insert(0) += 1;
    }
    assert!(counts.len() > 20 && counts.values().all(|&count| count <= 16), "{counts:?}");
}
