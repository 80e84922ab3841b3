//! A board's parts list, as CSV.

use indexmap::IndexMap;

use super::table::{printable, ranges};
use crate::bench::Assembly;
use crate::netlist::Value;

/// A spreadsheet must not take a user's text for a formula.
fn cell(text: &str) -> String {
    let text = printable(text);
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

pub(crate) fn bom(assembly: &Assembly) -> String {
    // The references of each value, description and footprint.
    let mut rows = IndexMap::<[String; 3], Vec<String>>::new();
    let netlist = &assembly.netlist;
    if let Some(imported) = &assembly.notes.imported {
        for component in
            imported.schematic.components.iter().filter(|component| component.is_fitted())
        {
            let kind =
                [&component.value, &component.symbol, &component.footprint].map(String::clone);
            rows.entry(kind).or_default().push(component.reference.clone());
        }
    } else {
        for (id, package) in netlist.numbered_packages().filter(|(_, package)| !package.is_host()) {
            let within = format!(", {}%", package.tolerance * 100.0);
            let (value, what) = match package.value {
                Value::Switch { .. } => (String::new(), package.part.summary.to_owned()),
                Value::Trimmer { whole, .. } => (whole.to_string(), "Trimmer".to_owned()),
                Value::Resistor(_) => (package.to_string(), format!("Resistor{within}")),
                Value::Capacitor(_) => (package.to_string(), format!("Capacitor{within}")),
                _ => (package.to_string(), package.part.summary.to_owned()),
            };
            rows.entry([value, what, String::new()]).or_default().push(netlist.package_name(id));
        }
    }
    rows.sort_by_cached_key(|kind, references| (references.iter().min().cloned(), kind.clone()));
    let row = |(kind, references): (&[String; 3], &Vec<String>)| {
        let [value, what, footprint] = kind.each_ref().map(|field| cell(field));
        let names = cell(&ranges(references.iter().map(String::as_str)));
        format!("{},{value},{what},{footprint},{names}\n", references.len())
    };
    "quantity,value,description,footprint,references\n".to_owned()
        + &String::from_iter(rows.iter().map(row))
}
