//! `--set family=HCT`: changing a whole board's family, and telling of the chips that stay.

use rustc_hash::FxHashMap;

use super::Assembly;
use crate::error::Result;
use crate::groups::grouped;
use crate::netlist::Netlist;
use crate::parts::Library;
use crate::parts::families::FAMILY;

pub(super) fn change(netlist: &mut Netlist, family: &str, library: &Library) -> Result<()> {
    let (letters, mut others) = (library.family(family)?, FxHashMap::default());
    for id in Vec::from_iter(netlist.numbered_packages().map(|(id, _)| id)) {
        let chip = &netlist.package(id).part;
        let other = || library.in_family(chip, letters)?.ok().map(|found| found.define());
        if let Some(other) = others.entry(chip.name).or_insert_with(other) {
            netlist.replace(id, other)?;
        }
    }
    Ok(())
}

/// Chips of one type that are not of the family that was set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Kept {
    pub family: String,
    pub designators: Vec<String>,
    pub part: &'static str,
    pub why: String,
}

impl Assembly {
    pub fn kept(&self) -> Vec<Kept> {
        let Self { netlist, notes, edits, .. } = self;
        let is_family =
            |name: &str| name.eq_ignore_ascii_case(FAMILY) && self.value_of(name).is_none();
        let Some(edit) = edits.iter().rfind(|edit| is_family(&edit.name)) else {
            return Vec::new();
        };
        let Ok(letters) = notes.parts.family(&edit.value) else { return Vec::new() };
        let mut types = grouped(netlist.numbered_packages().map(|(id, chip)| (chip.part.name, id)));
        types.sort_keys();
        let kept = |(part, ids): (_, Vec<_>)| {
            let why = match notes.parts.in_family(&netlist.package(ids[0]).part, letters)? {
                Ok(_) => "a later setting chose it".to_owned(),
                Err(why) => why.to_string(),
            };
            let designators = ids.into_iter().map(|id| netlist.package_name(id)).collect();
            Some(Kept { family: edit.value.clone(), designators, part, why })
        };
        types.into_iter().filter_map(kept).collect()
    }
}
