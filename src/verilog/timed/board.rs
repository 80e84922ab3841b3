//! The board as a structural module: a wire for each net and an instance for each package.

use indexmap::{IndexMap, IndexSet};

use super::VerilogOptions;
use super::part::{self, is_port, port_name};
use crate::design::Design;
use crate::formats::names::{Namer, clean};
use crate::netlist::cell::Cell;
use crate::netlist::{Basis, Level, NetId, Netlist, Package, PackageId, PinKind};
use crate::verilog::selection::Selection;
use crate::verilog::text::{comment, hex_file};

pub(super) struct BoardModule<'a> {
    design: &'a Design,
    pub name: String,
    /// The identifier of each net.
    pub nets: Vec<String>,
    instances: Vec<String>,
    /// The module of each package that is a chip.
    modules: IndexMap<PackageId, String>,
    /// The nets that the bench drives, or that lead to something outside.
    pub ports: IndexSet<NetId>,
}

impl<'a> BoardModule<'a> {
    pub fn new(
        name: &str,
        design: &'a Design,
        selection: &Selection,
        stimulated: impl Iterator<Item = NetId>,
    ) -> Self {
        let netlist = &*design.netlist;
        let mut names = Namer::default();
        let nets = (0..netlist.nets.len() as u32)
            .map(|net| names.name(&netlist.net_label(NetId(net))))
            .collect();
        let instances = netlist
            .numbered_packages()
            .map(|(id, _)| names.name(&netlist.package_name(id)))
            .collect();
        // An empty socket has no cells, and gets only a comment.
        let chips = netlist.numbered_packages().filter(|(id, package)| {
            selection.inside.contains(id) && package.part.cells().next().is_some()
        });
        let mut module_names = Namer::default();
        let mut by_part = IndexMap::new();
        let modules = chips.map(|(id, package)| {
            let altered = (package.alteration.is_some() || package.part.tailored)
                .then(|| format!("_{}", netlist.package_name(id)));
            let wanted = format!("part_{}{}", package.part.name, altered.unwrap_or_default());
            (
                id,
                by_part
                    .entry(wanted)
                    .or_insert_with_key(|wanted| module_names.name(wanted))
                    .clone(),
            )
        });
        let hosts = netlist.packages.iter().filter(|package| package.is_host());
        let parts_outside = hosts.chain(selection.replayed(netlist).map(|(_, package)| package));
        let external = netlist.numbered_nets().filter(|(_, net)| net.external).map(|(id, _)| id);
        let outside = parts_outside
            .flat_map(|package| package.connections().map(|(.., net)| net))
            .chain(selection.ports.iter().copied())
            .chain(external)
            .chain(stimulated);
        let ports =
            outside.map(|net| NetId(design.wire(net).0)).filter(|net| !net.is_rail()).collect();
        // The parts' files and modules begin so.
        let is_taken = ["ww_", "part_"].iter().any(|start| clean(name).starts_with(start));
        let name = clean(&format!("{}{name}", if is_taken { "board_" } else { "" }));
        Self { design, name, nets, instances, modules: modules.collect(), ports }
    }

    fn netlist(&self) -> &'a Netlist {
        &self.design.netlist
    }

    /// The identifier that carries a net, which is another net's if a switch joins them.
    fn carrier(&self, net: NetId) -> &str {
        &self.nets[self.design.wire(net).index()]
    }

    /// A module for each type of chip on the board.
    pub fn parts(&self, options: &VerilogOptions) -> String {
        let mut written = IndexSet::new();
        let fresh = self.modules.iter().filter(|(_, module)| written.insert(*module));
        let modules = fresh.map(|(&id, module)| part::module(module, self.design, id, options));
        let header = "// The parts of this board. INIT and DRIVEN give each cell's output at power-up.\n`timescale 1ps / 1ps\n";
        modules.fold(header.to_owned(), |text, module| text + &module)
    }

    /// The files that `$readmemh` loads, as (path, text).
    pub fn roms(&self) -> impl Iterator<Item = (String, String)> {
        let filled = self
            .netlist()
            .numbered_packages()
            .filter(|(id, package)| self.modules.contains_key(id) && !package.contents.is_empty());
        filled.map(|(id, package)| {
            let rom = package
                .part
                .cells()
                .find_map(|cell| if let Cell::Rom(rom) = cell { Some(rom) } else { None });
            let words = rom.into_iter().flat_map(|rom| rom.words(&package.contents));
            (self.rom_file(id), hex_file(words))
        })
    }

    fn rom_file(&self, id: PackageId) -> String {
        format!("rom/{}.hex", self.instances[id.0 as usize])
    }

    /// `power_up` is the level of every output at time zero.
    pub fn text(&self, title: &str, power_up: &[Level], options: &VerilogOptions) -> String {
        let netlist = self.netlist();
        let mut text = format!(
            "// Board {}: {}.\n// Written by wirewrap; simulate it, do not synthesise it.\n",
            self.name,
            comment(title)
        );
        text +=
            &format!("`timescale 1ps / 1ps\n\nmodule {} (\n{}\n);\n", self.name, self.port_list());
        text += &format!(
            "  supply0 {};\n  supply1 {};\n",
            self.nets[NetId::LOW.index()],
            self.nets[NetId::HIGH.index()]
        );
        let inside =
            || netlist.numbered_nets().filter(|(id, _)| !id.is_rail() && !self.ports.contains(id));
        let wires: Vec<&str> = inside().map(|(id, _)| &*self.nets[id.index()]).collect();
        text.extend(wires.chunks(8).map(|names| format!("  wire {};\n", names.join(", "))));
        for (id, _) in inside().filter(|(id, _)| self.design.wire(*id).0 != id.0) {
            text += &format!(
                "  assign {} = {}; // joined by a switch or resistor\n",
                self.nets[id.index()],
                self.carrier(id)
            );
        }
        for net in self.unknown_nets() {
            text += &format!(
                "  assign (pull0, pull1) {} = 1'bx; // its driver has no model\n",
                self.carrier(net)
            );
        }
        for (index, sheet) in netlist.sheet_names().enumerate() {
            text += &format!("\n  // Sheet {}\n", comment(&sheet));
            for (id, package) in netlist.numbered_packages() {
                if package
                    .wirings
                    .iter()
                    .flatten()
                    .next()
                    .is_some_and(|wiring| wiring.sheet.0 == index)
                {
                    text += &self.instance(id, package, power_up);
                    text.extend(self.inner_pull_ups(id));
                }
            }
        }
        if options.plain {
            let pull =
                |net| format!("  pullup ({}); // as TTL reads it when open\n", self.carrier(net));
            text.extend(self.floating_at_ttl().into_iter().map(pull));
        }
        text + "endmodule\n"
    }

    /// The two-way nets inside the board that have no resistor, and that a TTL input reads.
    /// Plain parts have no input stage to make a level of them.
    fn floating_at_ttl(&self) -> IndexSet<NetId> {
        let (netlist, leader) = (self.netlist(), |net| NetId(self.design.wire(net).0));
        let (mut read, mut two_way) = (IndexSet::new(), IndexSet::new());
        for package in self.modules.keys().map(|&id| netlist.package(id)) {
            for (_, pin, net) in package.connections() {
                if pin.kind.reads() && package.part.family.open_input == Level::High {
                    read.insert(leader(net));
                }
                if pin.kind == PinKind::TwoWay {
                    two_way.insert(leader(net));
                }
            }
        }
        let pulled: IndexSet<NetId> = netlist.pulls().map(|(_, net, _)| leader(net)).collect();
        let is_held =
            |net: &NetId| net.is_rail() || self.ports.contains(net) || pulled.contains(net);
        read.retain(|net| two_way.contains(net) && !is_held(net));
        read
    }

    fn unknown_nets(&self) -> impl Iterator<Item = NetId> {
        let unknown = self.netlist().numbered_nets().filter(|(_, net)| net.unknown);
        unknown.map(|(id, _)| id).filter(|&id| !self.design.wire(id).is_rail())
    }

    fn port_list(&self) -> String {
        let netlist = self.netlist();
        let chips = self.modules.keys().flat_map(|&id| netlist.package(id).connections());
        let driven = chips.filter(|(_, pin, _)| pin.kind.drives()).map(|(.., net)| net);
        let driven: IndexSet<&str> = driven
            .chain(netlist.pulls().map(|(_, net, _)| net))
            .chain(self.unknown_nets())
            .map(|net| self.carrier(net))
            .collect();
        let port = |&net: &NetId| {
            let name = self.carrier(net);
            format!("  {} {name}", if driven.contains(name) { "inout" } else { "input" })
        };
        self.ports.iter().map(port).collect::<Vec<_>>().join(",\n")
    }

    fn inner_pull_ups(&self, id: PackageId) -> impl Iterator<Item = String> {
        let inside = self.netlist().pulls().filter(move |&(package, net, _)| {
            let free = !self.design.wire(net).is_rail();
            package == id && self.netlist().package(id).is_chip() && free
        });
        let name = &self.instances[id.0 as usize];
        inside
            .map(move |(_, net, _)| format!("  pullup ({}); // is in {name}\n", self.carrier(net)))
    }

    fn instance(&self, id: PackageId, package: &Package, power_up: &[Level]) -> String {
        let name = &self.instances[id.0 as usize];
        let Some(module) = self.modules.get(&id) else {
            let pull = self.netlist().pulls().find(|&(resistor, net, _)| {
                resistor == id && !package.is_chip() && !self.design.wire(net).is_rail()
            });
            return match pull {
                Some((_, net, NetId::HIGH)) => {
                    format!("  pullup {name} ({}); // is {package}\n", self.carrier(net))
                }
                Some((_, net, _)) => {
                    format!("  pulldown {name} ({}); // is {package}\n", self.carrier(net))
                }
                None => format!("  // Here {name} is {}.\n", comment(&package.to_string())),
            };
        };
        let part = &package.part;
        let level_of = |node| {
            self.design
                .outputs_of(id)
                .find(|&(_, driven)| driven == node)
                .map(|(output, _)| power_up[output.index()])
        };
        let mut levels: Vec<Level> = part
            .cells()
            .flat_map(Cell::outputs)
            .map(|(node, _)| level_of(node).unwrap_or(Level::X))
            .collect();
        levels.reverse();
        let bits = |bit: fn(Level) -> char| {
            format!("{}'b{}", levels.len(), String::from_iter(levels.iter().copied().map(bit)))
        };
        let mut parameters = format!(
            ".INIT({})",
            bits(|level| if level == Level::Z { '0' } else { level.as_char() })
        );
        if levels.contains(&Level::Z) {
            parameters +=
                &format!(", .DRIVEN({})", bits(|level| if level == Level::Z { '0' } else { '1' }));
        }
        if !package.contents.is_empty() {
            parameters += &format!(", .CONTENTS(\"{}\")", self.rom_file(id));
        }
        let mut text = format!("  {module} #({parameters}) {name} (\n");
        for (index, (section, wiring)) in part.sections.iter().zip(&package.wirings).enumerate() {
            text += &match wiring.map(|wiring| wiring.basis) {
                Some(Basis::Stated(place)) => format!("    // stated: {}\n", comment(place)),
                Some(Basis::Inferred(reason)) => format!("    // inferred: {}\n", comment(reason)),
                None => "    // spare\n".to_owned(),
            };
            let pins = section.pins.iter().filter(|pin| is_port(part.pins[pin.index()].kind)).map(
                |&pin| {
                    format!(
                        ".{}({})",
                        port_name(part, pin),
                        package.nets[pin.index()].map_or("", |net| self.carrier(net))
                    )
                },
            );
            let lines: Vec<String> = pins
                .collect::<Vec<_>>()
                .chunks(6)
                .map(|pins| format!("    {}", pins.join(", ")))
                .collect();
            text += &lines.join(",\n");
            text += if index + 1 < part.sections.len() { ",\n" } else { "\n" };
        }
        text + "  );\n"
    }
}
