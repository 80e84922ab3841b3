//! The equations of a board's GALs and PALs, in the names of its nets.

use super::table::Table;
use crate::netlist::{Netlist, Package, PackageId};
use crate::parts::gal::{Enable, Equations};

pub(super) fn equations(netlist: &Netlist) -> String {
    let of_package = |(id, package): (_, &Package)| {
        let equations = Equations::of(&package.part)?;
        let mode = equations.mode.map(|mode| format!(", {mode} mode")).unwrap_or_default();
        let (name, rows) = (netlist.package_name(id), table(netlist, id, &equations).render("  "));
        Some(format!("\nEquations of {name} ({package}{mode})\n{rows}"))
    };
    netlist.numbered_packages().filter_map(of_package).collect()
}

fn table(netlist: &Netlist, id: PackageId, equations: &Equations) -> Table {
    let mut table = Table::new("<>><");
    let text = |product| netlist.product_text(id, product);
    for cell in &equations.macrocells {
        let name = netlist.signal_on(id, cell.pin);
        let mut terms = cell.terms.iter().map(text);
        table.row([
            format!("pin {}", cell.pin),
            format!("{}{name}", if cell.is_active_high { "" } else { "!" }),
            if cell.is_registered { ":=" } else { "=" }.to_owned(),
            terms.next().unwrap_or("0".to_owned()),
        ]);
        terms.for_each(|term| table.row(["", "", "|", &term]));
        let enable = match &cell.enable {
            Enable::Always => continue,
            Enable::Never => "0".to_owned(),
            Enable::Term(term) => text(term),
            &Enable::Pin(pin) => format!("!{}", netlist.signal_on(id, pin)),
        };
        table.row(["", &format!("{name}.oe"), "=", &enable]);
    }
    for (name, term) in [("AR", &equations.reset), ("SP", &equations.preset)] {
        term.iter().for_each(|term| table.row(["all", name, "=", &text(term)]));
    }
    table
}
