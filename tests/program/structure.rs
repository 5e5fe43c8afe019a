//! The direction of imports, read from the source. Unit tests may import what they like.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::harness::project;

/// Lowest first. A group may import only those before it.
const GROUPS: [&str; 10] = ["base", "settings", "hearing", "sensing", "sound", "rehab", "io", "session", "ui", "bench"];

/// From the crate's root, as `["sound", "engine"]`.
type ModulePath = Vec<String>;
/// Each module's code, without its comments and tests.
type Sources = BTreeMap<ModulePath, String>;

fn read_sources(folder: &Path, module: &[String], sources: &mut Sources) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let child = [module, std::slice::from_ref(&name)].concat();
        if path.is_dir() {
            read_sources(&path, &child, sources);
        } else if !["lib", "main", "testing", "tests"].contains(&name.as_str()) {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let lines: Vec<&str> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
            sources.insert(if name == "mod" { module.to_vec() } else { child }, lines.join("\n"));
        }
    }
}

fn sources() -> Sources {
    let mut sources = Sources::new();
    read_sources(Path::new(&project("src")), &[], &mut sources);
    // A file that is compiled only for tests is a test.
    let is_test = |module: &ModulePath| {
        let (name, parent) = module.split_last().unwrap();
        sources.get(parent).is_some_and(|code| code.contains(&format!("#[cfg(test)]\nmod {name};")))
    };
    sources.iter().filter(|(module, _)| !is_test(module)).map(|(module, code)| (module.clone(), code.clone())).collect()
}

/// Reads a path such as `a::{b, c::D}` from the start of `text`, and gives what follows it.
fn read_paths<'a>(text: &'a str, mut path: ModulePath, found: &mut Vec<ModulePath>) -> &'a str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        loop {
            rest = read_paths(rest, path.clone(), found);
            let end = rest.find([',', '}']).unwrap();
            if rest[end..].starts_with('}') {
                return &rest[end + 1..];
            }
            rest = &rest[end + 1..];
        }
    }
    let length = text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '*').unwrap_or(text.len());
    match &text[..length] {
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" | "" => {}
        name => path.push(name.into()),
    }
    if let Some(rest) = text[length..].strip_prefix("::") {
        return read_paths(rest, path, found);
    }
    found.push(path);
    &text[length..]
}

/// Every path that begins with `crate::` or `super::`.
fn paths_in(module: &ModulePath, code: &str) -> Vec<ModulePath> {
    let mut found = Vec::new();
    for (at, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        if !code[..at].ends_with("::") {
            read_paths(&code[at..], module.clone(), &mut found);
        }
    }
    found
}

/// The child of `parent` that is called `name`, or that `parent` takes `name` from.
fn child_with(sources: &Sources, parent: &[String], name: &String) -> Option<String> {
    let code_of = |child: &String| sources.get(&[parent, std::slice::from_ref(child)].concat());
    if code_of(name).is_some() {
        return Some(name.clone());
    }
    let code = sources.get(parent)?;
    let mut used = Vec::new();
    for (at, keyword) in code.match_indices("use ") {
        read_paths(&code[at + keyword.len()..], Vec::new(), &mut used);
    }
    let declares = |code: &String| {
        ["struct", "enum", "const", "fn", "trait"].iter().any(|kind| code.contains(&format!("pub {kind} {name} ")))
    };
    let gives = |path: &ModulePath| {
        let last = path.last().unwrap();
        code_of(&path[0]).is_some_and(|code| last == name || (last == "*" && declares(code)))
    };
    used.into_iter().find(|path| !path.is_empty() && gives(path)).map(|path| path[0].clone())
}

/// For each module, the siblings that it or anything inside it imports.
fn sibling_imports(sources: &Sources) -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
    let mut imports: BTreeMap<ModulePath, BTreeSet<ModulePath>> = BTreeMap::new();
    for (module, code) in sources {
        for path in paths_in(module, code) {
            let depth = module.iter().zip(&path).take_while(|(a, b)| a == b).count();
            let (Some(own), Some(name)) = (module.get(depth), path.get(depth)) else { continue };
            if let Some(sibling) = child_with(sources, &module[..depth], name).filter(|sibling| sibling != own) {
                imports.entry(module[..=depth].to_vec()).or_default().insert([&module[..depth], &[sibling]].concat());
            }
        }
    }
    imports
}

/// The modules that lie on a circle of imports, or lead to one.
fn in_circles(sources: &Sources) -> Vec<String> {
    let mut left = sibling_imports(sources);
    while let Some(leaf) = left.iter().find(|(_, imported)| imported.iter().all(|other| !left.contains_key(other))) {
        left.remove(&leaf.0.clone());
    }
    left.keys().map(|module| module.join("::")).collect()
}

#[test]
fn a_group_imports_only_those_below_it() {
    let sources = sources();
    let rank = |module: &ModulePath| GROUPS.iter().position(|group| *group == module[0]);
    assert!(sources.keys().all(|module| rank(module).is_some()), "every module belongs to a group");
    let imports = sibling_imports(&sources);
    assert!(imports[&vec!["ui".to_owned()]].contains(&vec!["session".to_owned()]));
    for (group, imported) in imports.iter().filter(|(module, _)| module.len() == 1) {
        for other in imported {
            assert!(rank(other) < rank(group), "{} imports {}", group[0], other[0]);
        }
    }
}

#[test]
fn no_modules_import_each_other() {
    assert_eq!(in_circles(&sources()), [""; 0]);
}

#[test]
fn a_circle_is_found_even_by_way_of_the_parent() {
    let module = |path: &str, code: &str| (path.split("::").map(String::from).collect(), code.to_owned());
    let sources = Sources::from([
        module("a", "mod b; mod c; mod d; pub use b::{One, Two};"),
        module("a::b", "use super::{c::{self, Three}, d};"),
        module("a::c", "fn f() { crate::a::Two::new(); }"),
        module("a::d", ""),
    ]);
    assert_eq!(in_circles(&sources), ["a::b", "a::c"]);
}
