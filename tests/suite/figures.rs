//! The pictures in the docs are what their commands draw today.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::common::{WIREWRAP, files_below, program};

/// The pictures that the README and the docs link to, from `docs/figures`.
fn shown(root: &Path) -> BTreeSet<PathBuf> {
    let pages =
        files_below(&root.join("docs"), "md").into_iter().map(|page| root.join("docs").join(page));
    let text = String::from_iter(
        pages.chain([root.join("README.md")]).map(|page| fs::read_to_string(page).unwrap()),
    );
    let targets =
        text.split("](").filter_map(|link| link.split_once(')')?.0.split_once("figures/"));
    targets.map(|(_, name)| name).filter(|name| name.ends_with(".svg")).map(PathBuf::from).collect()
}

/// `UPDATE_FIGURES=1` rewrites them. Of what the commands draw, only what a page shows is kept.
#[test]
fn figures_are_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (kept, fresh) = (root.join("docs/figures"), tempfile::tempdir().unwrap());
    for script in files_below(&kept, "ww") {
        fs::copy(kept.join(&script), fresh.path().join(&script)).unwrap();
    }
    let source = include_str!("../../examples/dram-card/src/main.rs");
    let example = crate::installation::build_example(fresh.path(), "example", source);
    let commands = fs::read_to_string(kept.join("commands.txt")).unwrap();
    for line in commands.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (name, arguments) = line.split_once(' ').unwrap();
        let name = if name == "example" { example.to_str().unwrap() } else { WIREWRAP };
        let run = program(name, fresh.path(), arguments);
        assert!(matches!(run.code, Some(0 | 1)), "{line}: {run:?}");
    }

    let (shown, updating) = (shown(root), std::env::var_os("UPDATE_FIGURES").is_some());
    assert!(!shown.is_empty());
    for name in &shown {
        let drawn = fs::read(fresh.path().join(name));
        let drawn = drawn.unwrap_or_else(|_| panic!("no line of commands.txt draws {name:?}"));
        let path = kept.join(name);
        if updating {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(&path, &drawn).unwrap();
        }
        assert!(
            fs::read(&path).is_ok_and(|stored| stored == drawn),
            "{path:?} is stale: run with UPDATE_FIGURES=1"
        );
    }
    assert_eq!(files_below(&kept, "svg"), shown, "no page shows one of these pictures");
}
